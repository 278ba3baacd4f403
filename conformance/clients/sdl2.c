#include <SDL.h>
#include <SDL_opengl.h>

#include "client.h"

int main(void) {
    if (SDL_Init(SDL_INIT_VIDEO)) return 1;
    SDL_Window *window = SDL_CreateWindow("sdl2", 0, 0, SIZE, SIZE, SDL_WINDOW_OPENGL);
    if (!window || !SDL_GL_CreateContext(window)) return 1;
    int status = draw_and_check();
    SDL_GL_SwapWindow(window);
    SDL_Quit();
    return status;
}
