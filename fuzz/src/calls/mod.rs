//! Sequences of GL calls with any arguments, except that pointers are always good for what a call may touch.

mod arguments;
mod recipes;

use std::cell::RefCell;

use tepui_core::gl;

use self::arguments::{Arguments, ClientMemory};
use crate::choices::Choices;
use crate::library::{Context, Profile, c, call};
use crate::registry::REGISTRY;

const MOST_STEPS: usize = 120;

pub fn play(input: &[u8]) {
    // Under the sanitizer, mapping it takes longer than most inputs.
    thread_local!(static MEMORY: RefCell<ClientMemory> = RefCell::new(ClientMemory::new()));
    MEMORY.with_borrow_mut(|memory| play_with(input, memory));
}

fn play_with(input: &[u8], memory: &mut ClientMemory) {
    let (mut choices, families) = (Choices(input), &REGISTRY.families);
    memory.renew();
    let profile = match choices.below(8) {
        6 => Profile::Core,
        7 => Profile::Es,
        _ => Profile::Compatibility,
    };
    let _context = Context::new(profile);
    let is_traced = std::env::var_os("FUZZ_TRACE").is_some();
    for _ in 0..MOST_STEPS {
        if choices.is_spent() {
            break;
        }
        if choices.one_in(4) {
            recipes::follow(&mut choices, memory, is_traced);
            continue;
        }
        let family = &families[choices.below(families.len())];
        let command = &family[choices.below(family.len())];
        let Some(Arguments { integers, floats }) = Arguments::choose(command, &mut choices, memory) else {
            continue;
        };
        if is_traced {
            eprintln!("{} {integers:x?} {floats:?}", command.name);
        }
        // SAFETY: `Arguments` keeps pointers and sizes in step.
        let result = unsafe { call(&command.name, &integers, &floats) };
        match command.name.as_str() {
            "glFenceSync" => memory.sync = result,
            // Nearly every call is refused in there, so it mostly ends at once.
            "glBegin" if !choices.one_in(4) => recipes::end_primitive(&mut choices),
            "glDisable" => _ = c!(glEnable(gl::DEBUG_OUTPUT)),
            _ => {}
        }
    }
    c!(glEnd());
    c!(glEndList());
}
