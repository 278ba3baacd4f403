//! Finds the functions of `gl-abi`, and the methods of `core`, whose first doc line binds them to GL names.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use syn::{Attribute, Expr, FnArg, GenericParam, ImplItem, Item, Lit, Meta, ReturnType, Signature, Type};

use crate::Result;

pub enum Generic {
    Type,
    Const(String),
}

pub enum Shape {
    Single,
    /// An array, with its length as written: a number or the name of a const parameter.
    Array(String),
}

pub struct Handler {
    pub path: String,
    /// For a method, the expression that reaches its owner from the context `c`.
    pub receiver: Option<String>,
    pub generics: Vec<Generic>,
    /// The parameters after the context.
    pub parameters: Vec<Shape>,
    pub can_fail: bool,
}

pub type Handlers = BTreeMap<String, Rc<Handler>>;

pub fn find(boundary: &Path, core: &Path) -> Result<Handlers> {
    let (mut functions, mut methods) = (Handlers::new(), Handlers::new());
    scan(boundary, "crate", &mut |item, module| match item {
        Item::Fn(function) => add(&function.attrs, &function.sig, module, None, &mut functions),
        _ => Ok(()),
    })?;
    scan(core, "tepui_core", &mut |item, _| match item {
        Item::Impl(block) if let Type::Path(owner) = &*block.self_ty => {
            let owner = owner.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
            block.items.iter().try_for_each(|member| match member {
                ImplItem::Fn(method) => add(&method.attrs, &method.sig, &owner, Some(receiver(&owner)), &mut methods),
                _ => Ok(()),
            })
        }
        _ => Ok(()),
    })?;
    methods.extend(functions);
    Ok(methods)
}

/// A part or a view is reached by the context's method of its name.
fn receiver(owner: &str) -> String {
    if owner == "Context" {
        return "c".to_owned();
    }
    let words = owner.chars().flat_map(|letter| letter.is_uppercase().then_some('_').into_iter().chain([letter]));
    format!("c.{}()", words.skip(1).collect::<String>().to_lowercase())
}

fn scan(directory: &Path, module: &str, visit: &mut dyn FnMut(&Item, &str) -> Result<()>) -> Result<()> {
    for entry in std::fs::read_dir(directory)? {
        let path = entry?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let module = if stem == "mod" || stem == "lib" { module.to_owned() } else { format!("{module}::{stem}") };
        if path.is_dir() {
            scan(&path, &module, visit)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = std::fs::read_to_string(&path)?;
            // A file that does not parse is left to rustc, whose message is better.
            if let Some(Ok(file)) = source.contains("/// `gl").then(|| syn::parse_file(&source)) {
                file.items.iter().try_for_each(|item| visit(item, &module))?;
            }
        }
    }
    Ok(())
}

fn add(
    attributes: &[Attribute],
    signature: &Signature,
    owner: &str,
    receiver: Option<String>,
    handlers: &mut Handlers,
) -> Result<()> {
    let generics = signature.generics.params.iter().filter_map(|generic| match generic {
        GenericParam::Type(_) => Some(Generic::Type),
        GenericParam::Const(constant) => Some(Generic::Const(constant.ident.to_string())),
        GenericParam::Lifetime(_) => None,
    });
    let is_result = |result: &Type| match result {
        Type::Path(path) => path.path.segments.last().is_some_and(|last| last.ident == "Result"),
        _ => false,
    };
    let handler = Rc::new(Handler {
        path: format!("{owner}::{}", signature.ident),
        receiver,
        generics: generics.collect(),
        parameters: signature.inputs.iter().skip(1).map(shape).collect(),
        can_fail: matches!(&signature.output, ReturnType::Type(_, result) if is_result(result)),
    });
    for name in bound_names(attributes) {
        if let Some(other) = handlers.insert(name.clone(), Rc::clone(&handler)) {
            return Err(format!("{name} is bound to both {} and {}", other.path, handler.path).into());
        }
    }
    Ok(())
}

/// The names in the leading doc lines that hold nothing but GL names in backticks.
fn bound_names(attributes: &[Attribute]) -> Vec<String> {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(doc) => literal(&doc.value),
        _ => None,
    });
    let mut names = Vec::new();
    for line in lines {
        let patterns: Vec<&str> = line.split('`').skip(1).step_by(2).collect();
        let only_names = line.split('`').step_by(2).all(|gap| gap.trim_matches([' ', ',']).is_empty())
            && patterns.iter().all(|pattern| pattern.starts_with("gl") && !pattern.starts_with("glX"));
        if patterns.is_empty() || !only_names {
            break;
        }
        names.extend(patterns.into_iter().flat_map(expand_braces));
    }
    names
}

pub fn expand_braces(pattern: &str) -> Vec<String> {
    let Some((before, (choices, after))) =
        pattern.split_once('{').and_then(|(before, rest)| Some((before, rest.split_once('}')?)))
    else {
        return vec![pattern.to_owned()];
    };
    choices.split(',').flat_map(|choice| expand_braces(&format!("{before}{choice}{after}"))).collect()
}

fn shape(argument: &FnArg) -> Shape {
    let FnArg::Typed(typed) = argument else { return Shape::Single };
    let Type::Array(array) = &*typed.ty else { return Shape::Single };
    let length = match &array.len {
        Expr::Path(path) => path.path.get_ident().map(ToString::to_string),
        other => literal(other),
    };
    Shape::Array(length.unwrap_or_default())
}

fn literal(expression: &Expr) -> Option<String> {
    let Expr::Lit(literal) = expression else { return None };
    match &literal.lit {
        Lit::Str(text) => Some(text.value()),
        Lit::Int(number) => Some(number.base10_digits().to_owned()),
        _ => None,
    }
}
