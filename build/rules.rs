//! What the specification says about commands and the registry does not. A pattern may end in `*`.

use crate::handlers::expand_braces;

/// Calls that only set a vertex's data. They are inlined into their export, and record themselves.
const PER_VERTEX: &[&str] = &[
    "gl{Vertex,Color,Normal,TexCoord,MultiTexCoord,SecondaryColor,VertexAttrib}{,P}{1,2,3,4}*",
    "glVertexAttribI{1,2,3,4}*",
    "gl{FogCoord,Index}{d,f,i,s,ub}{,v}",
    "glEdgeFlag{,v}",
];

/// The other calls that are allowed between `glBegin` and `glEnd`. These too record themselves.
const ALSO_INSIDE_BEGIN: &[&str] =
    &["gl{Begin,End,ArrayElement,CallList,CallLists,PrimitiveRestartNV}", "gl{Material,EvalCoord,EvalPoint}*"];

/// Calls that go into display lists, but capture pixels, arrays or control points by rules of their own.
const SELF_RECORDING: &[&str] = &[
    "gl{,Compressed}Tex{,Sub}Image{1,2,3}D",
    "gl{,Compressed}TextureSubImage{1,2,3}D",
    "gl{Bitmap,DrawPixels,PolygonStipple}",
    "gl{PixelMap,Map1,Map2,Rect}*",
    "gl{,Multi}Draw{Arrays,Elements,RangeElements,TransformFeedback}*",
];

/// Calls that run at once, even while a list is open (OpenGL 4.6 compatibility, section 21.4.1).
const NEVER_LISTED: &[&str] = &[
    "gl{Get,Is,Are,Gen,Create,Delete,ReadPixels,Readn,Debug,Object,Invalidate,Named,Buffer,VertexArray,Shader,Flush}*",
    "gl{NewList,EndList,Finish,FeedbackBuffer,SelectBuffer,RenderMode,PixelStoref,PixelStorei}",
    "gl{Vertex,Normal,Color,Index,TexCoord,EdgeFlag,FogCoord,SecondaryColor,VertexAttrib,VertexAttribI}Pointer{,EXT}",
    "gl{Enable,Disable}{ClientState,VertexAttribArray,VertexArrayAttrib}",
    "gl{ClientActiveTexture,InterleavedArrays,PushClientAttrib,PopClientAttrib,LockArraysEXT,UnlockArraysEXT}",
    "glVertex{AttribFormat,AttribIFormat,AttribLFormat,AttribBinding,AttribDivisor,BindingDivisor}",
    "glPrimitiveRestartIndex{,NV}",
    "glBind{Buffer,VertexBuffer,VertexArray,Framebuffer,Renderbuffer,AttribLocation,FragDataLocation}*",
    "gl{Map,Unmap,Clear,Copy}{,Named}Buffer{,Range,Data,SubData}",
    "gl{Framebuffer,Renderbuffer,Check,TransformFeedback,TexStorage,TextureStorage,TexBuffer,TextureBuffer}*",
    "gl{TexImage2DMultisample,TexImage3DMultisample,TextureView,ClearTexImage,ClearTexSubImage}",
    "gl{Attach,Detach,Compile}Shader",
    "gl{LinkProgram,ValidateProgram,ProgramBinary,ProgramParameteri,ReleaseShaderCompiler}",
    "gl{FenceSync,ClientWaitSync,WaitSync,PushDebugGroup,PopDebugGroup}",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    PerVertex,
    InsideBegin,
    SelfRecording,
    NeverListed,
    Listed,
}

pub struct Rules(Vec<(String, Class)>);

impl Rules {
    pub fn new() -> Self {
        let groups = [
            (PER_VERTEX, Class::PerVertex),
            (ALSO_INSIDE_BEGIN, Class::InsideBegin),
            (SELF_RECORDING, Class::SelfRecording),
            (NEVER_LISTED, Class::NeverListed),
        ];
        let rows = groups.into_iter().flat_map(|(patterns, class)| {
            patterns.iter().flat_map(|pattern| expand_braces(pattern)).map(move |pattern| (pattern, class))
        });
        Self(rows.collect())
    }

    pub fn class(&self, command: &str) -> Class {
        let matches =
            |pattern: &str| pattern.strip_suffix('*').map_or(pattern == command, |start| command.starts_with(start));
        self.0.iter().find(|(pattern, _)| matches(pattern)).map_or(Class::Listed, |row| row.1)
    }
}
