// The extensions on offer, under the contexts that have them. `(glsl)` marks those that a shader can name.
//
// This list alone decides the extension string, the compiler's `#extension` names and macros, and which enums and calls
// are legal. The oldest come first, for programs that copy the string into a buffer sized for their day.

extensions! {
    COMPATIBILITY {
        APPLE_packed_pixels ARB_compatibility(glsl) ARB_depth_texture ARB_fragment_program ARB_fragment_program_shadow
        ARB_multisample ARB_multitexture ARB_occlusion_query ARB_point_parameters ARB_shading_language_100 ARB_shadow
        ARB_texture_border_clamp ARB_texture_compression ARB_texture_cube_map ARB_texture_env_add
        ARB_texture_env_combine ARB_texture_env_crossbar ARB_texture_env_dot3 ARB_texture_mirrored_repeat
        ARB_transpose_matrix ARB_vertex_program ARB_window_pos ATI_draw_buffers EXT_bgra EXT_blend_color
        EXT_blend_func_separate EXT_blend_subtract EXT_compiled_vertex_array EXT_copy_texture EXT_draw_range_elements
        EXT_fog_coord EXT_gpu_program_parameters EXT_packed_pixels EXT_point_parameters EXT_rescale_normal
        EXT_secondary_color EXT_separate_specular_color EXT_shadow_funcs EXT_stencil_two_side EXT_stencil_wrap
        EXT_subtexture EXT_texture EXT_texture3D EXT_texture_cube_map EXT_texture_edge_clamp EXT_texture_env_add
        EXT_texture_env_combine EXT_texture_env_dot3 EXT_texture_lod_bias EXT_texture_object EXT_texture_rectangle
        EXT_vertex_array NV_blend_square NV_primitive_restart NV_texgen_reflection NV_texture_rectangle OES_read_format
        SGIS_generate_mipmap SGIS_texture_border_clamp SGIS_texture_edge_clamp SGIS_texture_lod
    }
    DESKTOP {
        AMD_seamless_cubemap_per_texture ARB_ES2_compatibility ARB_ES3_compatibility ARB_base_instance
        ARB_blend_func_extended ARB_buffer_storage ARB_clear_buffer_object ARB_clear_texture ARB_clip_control
        ARB_color_buffer_float ARB_compressed_texture_pixel_storage ARB_copy_buffer ARB_copy_image ARB_debug_output
        ARB_depth_buffer_float ARB_depth_clamp ARB_direct_state_access ARB_draw_buffers(glsl) ARB_draw_buffers_blend
        ARB_draw_elements_base_vertex ARB_draw_instanced(glsl) ARB_explicit_attrib_location(glsl)
        ARB_explicit_uniform_location(glsl) ARB_fragment_coord_conventions(glsl) ARB_fragment_shader
        ARB_framebuffer_object ARB_framebuffer_sRGB ARB_get_texture_sub_image ARB_half_float_pixel ARB_half_float_vertex
        ARB_instanced_arrays ARB_internalformat_query ARB_invalidate_subdata ARB_map_buffer_alignment
        ARB_map_buffer_range ARB_multi_bind ARB_occlusion_query2 ARB_pixel_buffer_object ARB_point_sprite
        ARB_provoking_vertex ARB_robustness ARB_sampler_objects ARB_seamless_cube_map ARB_seamless_cubemap_per_texture
        ARB_shader_bit_encoding(glsl) ARB_shader_objects ARB_shader_texture_lod(glsl) ARB_shading_language_420pack(glsl)
        ARB_shading_language_packing(glsl) ARB_stencil_texturing ARB_sync ARB_texture_barrier ARB_texture_buffer_object
        ARB_texture_buffer_object_rgb32 ARB_texture_buffer_range ARB_texture_compression_bptc
        ARB_texture_compression_rgtc ARB_texture_cube_map_array(glsl) ARB_texture_filter_anisotropic
        ARB_texture_filter_minmax ARB_texture_float ARB_texture_gather(glsl) ARB_texture_mirror_clamp_to_edge
        ARB_texture_multisample(glsl) ARB_texture_non_power_of_two ARB_texture_query_levels(glsl)
        ARB_texture_query_lod(glsl) ARB_texture_rectangle(glsl) ARB_texture_rg ARB_texture_rgb10_a2ui
        ARB_texture_stencil8 ARB_texture_storage ARB_texture_storage_multisample ARB_texture_swizzle ARB_texture_view
        ARB_timer_query ARB_transform_feedback2 ARB_uniform_buffer_object(glsl) ARB_vertex_array_bgra
        ARB_vertex_array_object ARB_vertex_attrib_binding ARB_vertex_buffer_object ARB_vertex_shader
        ARB_vertex_type_10f_11f_11f_rev ARB_vertex_type_2_10_10_10_rev ATI_texture_mirror_once EXT_abgr
        EXT_blend_equation_separate EXT_draw_buffers2 EXT_framebuffer_blit EXT_framebuffer_multisample
        EXT_framebuffer_object EXT_framebuffer_sRGB EXT_packed_depth_stencil EXT_packed_float EXT_pixel_buffer_object
        EXT_provoking_vertex EXT_texture_array(glsl) EXT_texture_integer EXT_texture_mirror_clamp EXT_texture_sRGB
        EXT_texture_shared_exponent EXT_texture_snorm EXT_texture_swizzle EXT_timer_query EXT_transform_feedback
        EXT_vertex_array_bgra MESA_pack_invert NV_conditional_render NV_depth_clamp NV_packed_depth_stencil
        NV_texture_barrier
    }
    NOT_CORE {
        EXT_blend_minmax EXT_multi_draw_arrays
    }
    EVERYWHERE {
        EXT_texture_compression_dxt1 EXT_texture_compression_rgtc EXT_texture_compression_s3tc
        EXT_texture_filter_anisotropic EXT_texture_filter_minmax EXT_texture_sRGB_decode EXT_draw_instanced(glsl)
        KHR_context_flush_control KHR_debug OES_EGL_image
    }
    ES {
        EXT_blend_func_extended(glsl) EXT_color_buffer_float EXT_color_buffer_half_float EXT_draw_buffers(glsl)
        EXT_float_blend EXT_frag_depth(glsl) EXT_instanced_arrays EXT_map_buffer_range EXT_read_format_bgra
        EXT_texture_border_clamp EXT_texture_format_BGRA8888 EXT_texture_rg EXT_unpack_subimage
        OES_compressed_ETC1_RGB8_texture OES_depth24 OES_depth_texture OES_element_index_uint OES_fbo_render_mipmap
        OES_mapbuffer OES_packed_depth_stencil OES_rgb8_rgba8 OES_standard_derivatives(glsl) OES_surfaceless_context
        OES_texture_float OES_texture_float_linear OES_texture_half_float OES_texture_half_float_linear OES_texture_npot
        OES_vertex_array_object OES_vertex_half_float EXT_discard_framebuffer EXT_sRGB EXT_texture_compression_bptc
        EXT_texture_compression_s3tc_srgb OES_EGL_sync OES_depth_texture_cube_map OES_texture_border_clamp
        OES_texture_stencil8 EXT_shader_texture_lod(glsl) EXT_shadow_samplers(glsl) OES_texture_3D(glsl)
        EXT_texture_type_2_10_10_10_REV NV_read_depth NV_read_depth_stencil NV_read_stencil
    }
}
