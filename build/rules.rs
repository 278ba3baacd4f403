//! What the specification says about commands and the registry does not. A pattern may end in `*`.

use crate::handlers::expand_braces;

/// Calls that only set a vertex's data. They are inlined into their export, and record themselves.
const PER_VERTEX: &[&str] = &[
    "gl{Vertex,Color,Normal,TexCoord,MultiTexCoord,SecondaryColor,VertexAttrib}{,P}{1,2,3,4}*",
    "glVertexAttribI{1,2,3,4}*",
    "gl{FogCoord,Index}{d,f,i,s,ub}{,v}",
    "glEdgeFlag{,v}",
];

/// The other calls that are allowed between `glBegin` and `glEnd`. These too record themselves. `glRect`
/// is not allowed there, but finds that out as `glBegin` does, and so merges with the primitives around it.
const ALSO_INSIDE_BEGIN: &[&str] =
    &["gl{Begin,End,ArrayElement,CallList,CallLists,PrimitiveRestartNV}", "gl{Material,EvalCoord,EvalPoint,Rect}*"];

/// Calls that go into display lists, but capture pixels, arrays or control points by rules of their own.
const SELF_RECORDING: &[&str] = &[
    "gl{,Compressed}Tex{,Sub}Image{1,2,3}D{,OES}",
    "gl{,Compressed}TextureSubImage{1,2,3}D",
    "gl{Bitmap,DrawPixels,PolygonStipple}",
    "gl{PixelMap,Map1,Map2}*",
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

/// Frequent calls that only move values about. They are spared the switch of floating-point mode, which would be a
/// good part of their cost.
const NO_ARITHMETIC: &[&str] = &[
    "gl{ActiveTexture,ClientActiveTexture,BindTexture,BindSampler,BindBuffer,BindVertexArray,UseProgram}",
    "gl{Enable,Disable}{,ClientState,VertexAttribArray}",
    "gl{Vertex,Normal,Color,TexCoord,VertexAttrib}Pointer",
    "gl{MatrixMode,PushMatrix,PopMatrix,LoadIdentity,BlendFunc,DepthFunc,DepthMask,FrontFace,GetError}",
    "glUniform{1,2,3,4,Matrix}*",
    // These switch for the few parameters that are floats.
    "gl{TexParameteri,GetTexParameteriv}",
];

/// The commonest calls between draws, which are inlined into their export: the shared path would double their cost.
const FREQUENT: &[&str] =
    &["gl{ActiveTexture,BindTexture,TexParameteri,GetTexParameteriv}", "glUniform{1i,1f,3fv,4f,4fv,Matrix4fv}"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    PerVertex,
    InsideBegin,
    SelfRecording,
    NeverListed,
    Listed,
}

pub struct Rules {
    classes: Vec<(Patterns, Class)>,
    no_arithmetic: Patterns,
    frequent: Patterns,
}

struct Patterns(Vec<String>);

impl Patterns {
    fn new(patterns: &[&str]) -> Self {
        Self(patterns.iter().flat_map(|pattern| expand_braces(pattern)).collect())
    }

    fn contain(&self, command: &str) -> bool {
        self.0
            .iter()
            .any(|pattern| pattern.strip_suffix('*').map_or(pattern == command, |start| command.starts_with(start)))
    }
}

impl Rules {
    pub fn new() -> Self {
        let groups = [
            (PER_VERTEX, Class::PerVertex),
            (ALSO_INSIDE_BEGIN, Class::InsideBegin),
            (SELF_RECORDING, Class::SelfRecording),
            (NEVER_LISTED, Class::NeverListed),
        ];
        let classes = groups.map(|(patterns, class)| (Patterns::new(patterns), class)).into();
        Self { classes, no_arithmetic: Patterns::new(NO_ARITHMETIC), frequent: Patterns::new(FREQUENT) }
    }

    pub fn class(&self, command: &str) -> Class {
        self.classes.iter().find(|(patterns, _)| patterns.contain(command)).map_or(Class::Listed, |row| row.1)
    }

    pub fn is_frequent(&self, command: &str) -> bool {
        self.frequent.contain(command)
    }

    pub fn computes(&self, command: &str) -> bool {
        !self.no_arithmetic.contain(command)
    }
}
