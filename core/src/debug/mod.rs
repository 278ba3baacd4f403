//! KHR_debug: messages, their filters, groups and log. `TEPUI_DEBUG=1` also sends the driver's own to stderr.

mod label;

use std::collections::VecDeque;
use std::io::Write;

use once_cell::sync::Lazy;

pub use label::Label;

use crate::error::Result;
use crate::get::state_rows;
use crate::limits::{
    MAX_DEBUG_GROUP_STACK_DEPTH, MAX_DEBUG_LOGGED_MESSAGES, MAX_DEBUG_MESSAGE_LENGTH, MESSAGES_OF_ONE_CALL,
};
use crate::{gl, invalid_operation, stack_overflow, stack_underflow};

const SOURCES: [u32; 6] = [
    gl::DEBUG_SOURCE_APPLICATION,
    gl::DEBUG_SOURCE_THIRD_PARTY,
    gl::DEBUG_SOURCE_API,
    gl::DEBUG_SOURCE_WINDOW_SYSTEM,
    gl::DEBUG_SOURCE_SHADER_COMPILER,
    gl::DEBUG_SOURCE_OTHER,
];
const PROGRAM_SOURCES: &[u32] = SOURCES.split_at(2).0;
const KINDS: [u32; 9] = [
    gl::DEBUG_TYPE_ERROR,
    gl::DEBUG_TYPE_DEPRECATED_BEHAVIOR,
    gl::DEBUG_TYPE_UNDEFINED_BEHAVIOR,
    gl::DEBUG_TYPE_PORTABILITY,
    gl::DEBUG_TYPE_PERFORMANCE,
    gl::DEBUG_TYPE_OTHER,
    gl::DEBUG_TYPE_MARKER,
    gl::DEBUG_TYPE_PUSH_GROUP,
    gl::DEBUG_TYPE_POP_GROUP,
];
const SEVERITIES: [u32; 4] =
    [gl::DEBUG_SEVERITY_HIGH, gl::DEBUG_SEVERITY_MEDIUM, gl::DEBUG_SEVERITY_LOW, gl::DEBUG_SEVERITY_NOTIFICATION];

static TO_STDERR: Lazy<bool> = Lazy::new(|| match std::env::var("TEPUI_DEBUG").as_deref() {
    Ok("1") => true,
    Ok("0" | "") | Err(_) => false,
    Ok(other) => {
        print_line(&format!("TEPUI_DEBUG is \"{other}\", but must be 0 or 1; using 0"));
        false
    }
});

/// Unlike `eprintln!`, this survives a closed stderr.
pub fn print_line(text: &str) {
    let _ = writeln!(std::io::stderr(), "tepui: {text}");
}

/// A panic reaches the program as a GL error; its details are printed only on request.
pub fn report_fault(fault: &dyn std::fmt::Display) {
    if *TO_STDERR {
        print_line(&format!("internal fault: {fault}"));
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub source: u32,
    pub kind: u32,
    pub id: u32,
    pub severity: u32,
    pub text: Vec<u8>,
}

/// Which messages a `glDebugMessageControl` call is about; `GL_DONT_CARE` matches all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filter {
    pub source: u32,
    pub kind: u32,
    pub severity: u32,
}

#[derive(Clone, Copy)]
struct Rule {
    filter: Filter,
    id: Option<u32>,
    enabled: bool,
}

impl Rule {
    fn matches(&self, message: &Message) -> bool {
        let fits = |wanted, actual| wanted == gl::DONT_CARE || wanted == actual;
        fits(self.filter.source, message.source)
            && fits(self.filter.kind, message.kind)
            && fits(self.filter.severity, message.severity)
            && self.id.is_none_or(|id| id == message.id)
    }
}

/// The addresses that the program registered.
#[derive(Clone, Copy)]
pub struct Callback {
    pub function: usize,
    pub user: usize,
}

pub struct Messages {
    output: bool,
    synchronous: bool,
    callback: Option<Callback>,
    log: VecDeque<Message>,
    /// The callback may call GL or throw, so it gets its messages once the call that made them has ended.
    for_callback: VecDeque<Message>,
    has_new_for_callback: bool,
    to_stderr: bool,
    /// Later rules override earlier ones.
    rules: Vec<Rule>,
    /// The message that opened each group, and the rules outside it.
    groups: Vec<(Message, Vec<Rule>)>,
}

impl Messages {
    pub fn new(debug_context: bool) -> Self {
        Self {
            output: debug_context,
            synchronous: false,
            callback: None,
            log: VecDeque::new(),
            for_callback: VecDeque::new(),
            has_new_for_callback: false,
            to_stderr: *TO_STDERR,
            rules: Vec::new(),
            groups: Vec::new(),
        }
    }

    pub fn set_callback(&mut self, callback: Option<Callback>) {
        self.callback = callback;
    }

    pub(crate) fn pointer(&self, name: u32) -> Option<usize> {
        match name {
            gl::DEBUG_CALLBACK_FUNCTION => Some(self.callback.map_or(0, |callback| callback.function)),
            gl::DEBUG_CALLBACK_USER_PARAM => Some(self.callback.map_or(0, |callback| callback.user)),
            _ => None,
        }
    }

    /// The oldest message of the log, if it `fits`.
    pub fn take_logged(&mut self, fits: impl FnOnce(&mut Message) -> bool) -> Option<Message> {
        self.log.pop_front_if(fits)
    }

    /// Whether anyone would see a message; check this before working one out.
    #[inline]
    pub fn is_listening(&self) -> bool {
        self.output || self.to_stderr
    }

    /// Explains a legal use of GL that is probably a mistake, such as sampling an incomplete texture.
    pub fn explain(&mut self, id: u32, text: &str) {
        self.report(gl::DEBUG_SOURCE_API, gl::DEBUG_TYPE_OTHER, id, gl::DEBUG_SEVERITY_MEDIUM, text);
    }

    /// Sends a message of the driver's own.
    pub fn report(&mut self, source: u32, kind: u32, id: u32, severity: u32, text: &str) {
        if self.to_stderr {
            print_line(text);
        }
        let text = text.bytes().take(MAX_DEBUG_MESSAGE_LENGTH - 1).collect();
        self.deliver(Message { source, kind, id, severity, text });
    }

    fn deliver(&mut self, message: Message) {
        let rule = self.rules.iter().rev().find(|rule| rule.matches(&message));
        if !self.output || !rule.map_or(message.severity != gl::DEBUG_SEVERITY_LOW, |rule| rule.enabled) {
            return;
        }
        match self.callback {
            Some(_) if self.for_callback.len() < MESSAGES_OF_ONE_CALL => {
                self.for_callback.push_back(message);
                self.has_new_for_callback = true;
            }
            Some(_) => {}
            None if self.log.len() < MAX_DEBUG_LOGGED_MESSAGES => self.log.push_back(message),
            None => {}
        }
    }

    #[inline(always)]
    pub fn has_new_for_callback(&self) -> bool {
        self.has_new_for_callback
    }

    pub fn next_for_callback(&mut self) -> Option<(Callback, Message)> {
        self.has_new_for_callback = false;
        let message = self.for_callback.pop_front()?;
        Some((self.callback?, message))
    }

    pub fn insert(&mut self, message: Message) -> Result<()> {
        gl::one_of("source", message.source, PROGRAM_SOURCES)?;
        gl::one_of("type", message.kind, &KINDS)?;
        gl::one_of("severity", message.severity, &SEVERITIES)?;
        self.deliver(message);
        Ok(())
    }

    pub fn control(&mut self, filter: Filter, ids: &[u32], enabled: bool) -> Result<()> {
        let Filter { source, kind, severity } = filter;
        for (argument, value, allowed) in
            [("source", source, &SOURCES[..]), ("type", kind, &KINDS), ("severity", severity, &SEVERITIES)]
        {
            if value != gl::DONT_CARE {
                gl::one_of(argument, value, allowed)?;
            }
        }
        if !ids.is_empty() && (source == gl::DONT_CARE || kind == gl::DONT_CARE || severity != gl::DONT_CARE) {
            return Err(invalid_operation!("ids need a given source and type, and GL_DONT_CARE as severity"));
        }
        for id in ids.iter().copied().map(Some).chain(ids.is_empty().then_some(None)) {
            self.rules.retain(|rule| (rule.filter, rule.id) != (filter, id));
            self.rules.push(Rule { filter, id, enabled });
        }
        Ok(())
    }

    pub fn group_depth(&self) -> usize {
        self.groups.len() + 1
    }

    pub fn push_group(&mut self, source: u32, id: u32, text: Vec<u8>) -> Result<()> {
        gl::one_of("source", source, PROGRAM_SOURCES)?;
        if self.group_depth() == MAX_DEBUG_GROUP_STACK_DEPTH {
            return Err(stack_overflow!("the debug group stack holds {MAX_DEBUG_GROUP_STACK_DEPTH} groups"));
        }
        let (kind, severity) = (gl::DEBUG_TYPE_PUSH_GROUP, gl::DEBUG_SEVERITY_NOTIFICATION);
        let message = Message { source, kind, id, severity, text };
        self.groups.push((message.clone(), self.rules.clone()));
        self.deliver(message);
        Ok(())
    }

    pub fn pop_group(&mut self) -> Result<()> {
        let (message, rules) = self.groups.pop().ok_or_else(|| stack_underflow!("no debug group has been pushed"))?;
        self.rules = rules;
        self.deliver(Message { kind: gl::DEBUG_TYPE_POP_GROUP, ..message });
        Ok(())
    }
}

state_rows! { |c: Messages|
    values {
        DEBUG_LOGGED_MESSAGES => c.log.len();
        DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => c.log.front().map_or(0, |message| message.text.len() + 1);
        DEBUG_GROUP_STACK_DEPTH => c.group_depth();
    }
    flags {
        DEBUG_OUTPUT => c.output;
        DEBUG_OUTPUT_SYNCHRONOUS => c.synchronous;
    }
}
