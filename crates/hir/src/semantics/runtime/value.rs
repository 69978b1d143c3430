//! The values of a run.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use graded_syntax::descend;
use smallvec::SmallVec;

use super::channels::End;
use super::code::{FunctionId, Sharing, Tag};
use super::files::OpenFile;
use super::machine::Thread;
use crate::semantics::eval::footprint::{Weight, hold, release};
use crate::types::primitive::Constant;

pub(super) type Parts = SmallVec<[Value; 2]>;

#[derive(Clone)]
pub(super) enum Value {
    /// A constructor with no fields, or a function that holds nothing.
    Atom(Tag),
    Int(i64),
    Float(f64),
    Char(char),
    Text(Rc<Buffer<String>>),
    Node(Rc<Node>),
    Thunk(Rc<Thunk>),
    Array(Rc<Buffer<Vec<f64>>>),
    Channel(Rc<End>),
    File(Rc<RefCell<OpenFile>>),
    /// What was left to do when an operation was called, up to its handler.
    Continuation(Rc<Thread>),
}

pub(super) const UNIT: Value = Value::Atom(Tag::Unit);

/// A constructor with its fields, or a function with its first arguments.
pub(super) struct Node {
    tag: Tag,
    parts: Parts,
}

pub(super) struct Thunk {
    /// A function with all its arguments, and later its result.
    pub(super) content: RefCell<Value>,
    pub(super) is_done: Cell<bool>,
    pub(super) sharing: Sharing,
}

/// A string or an array, which counts towards the limit on memory.
pub(super) struct Buffer<T> {
    pub(super) items: T,
    weight: Weight,
}

impl<T: Clone> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Buffer { items: self.items.clone(), weight: Weight::of(self.weight.bytes()) }
    }
}

impl Buffer<String> {
    pub(super) fn push(&mut self, more: &str) {
        self.items.push_str(more);
        self.weight.set(self.items.capacity());
    }
}

impl Value {
    pub(super) fn node(tag: Tag, parts: impl IntoIterator<Item = Value>) -> Value {
        let parts = Parts::from_iter(parts);
        if parts.is_empty() {
            return Value::Atom(tag);
        }
        hold::<Node>();
        Value::Node(Rc::new(Node { tag, parts }))
    }

    pub(super) fn pair(left: Value, right: Value) -> Value {
        Value::node(Tag::Pair, [left, right])
    }

    pub(super) fn boxed(self) -> Value {
        Value::node(Tag::Boxed, [self])
    }

    pub(super) fn text(text: String) -> Value {
        Value::Text(Rc::new(Buffer { weight: Weight::of(text.capacity()), items: text }))
    }

    pub(super) fn array(length: usize) -> Value {
        Value::Array(Rc::new(Buffer {
            weight: Weight::of(length * size_of::<f64>()),
            items: vec![0.0; length],
        }))
    }

    pub(super) fn thunk(call: Value, sharing: Sharing) -> Value {
        Value::Thunk(Rc::new(Thunk { content: call.into(), is_done: false.into(), sharing }))
    }

    #[inline]
    pub(super) fn tag(&self) -> Option<Tag> {
        match self {
            Value::Atom(tag) => Some(*tag),
            Value::Node(node) => Some(node.tag),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn parts(&self) -> &[Value] {
        if let Value::Node(node) = self { &node.parts } else { &[] }
    }

    /// Its parts, which are moved out if this is the only reference to it.
    #[inline]
    pub(super) fn into_parts(self) -> Parts {
        let Value::Node(mut node) = self else { return Parts::new() };
        match Rc::get_mut(&mut node) {
            Some(only) => std::mem::take(&mut only.parts),
            None => node.parts.clone(),
        }
    }

    /// The content of a box.
    pub(super) fn into_content(self) -> Value {
        self.into_parts().pop().unwrap_or(UNIT)
    }

    pub(super) fn function(&self) -> Option<FunctionId> {
        if let Tag::Function(function) = self.tag()? { Some(function) } else { None }
    }

    pub(super) fn constant(&self) -> Option<Constant> {
        Some(match self {
            Value::Int(value) => Constant::Int(*value),
            Value::Float(value) => Constant::Float(*value),
            Value::Char(letter) => Constant::Char(*letter),
            Value::Text(text) => Constant::String(text.items.as_str().into()),
            _ => return None,
        })
    }

    pub(super) fn is_same_constant(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b,
            (Value::Char(a), Value::Char(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a.items == b.items,
            _ => false,
        }
    }
}

impl From<&Constant> for Value {
    fn from(constant: &Constant) -> Value {
        match constant {
            Constant::Int(value) => Value::Int(*value),
            Constant::Float(value) => Value::Float(*value),
            Constant::Char(letter) => Value::Char(*letter),
            Constant::String(text) => Value::text(text.to_string()),
        }
    }
}

/// A list may be millions long, so its nodes are released from a worklist.
impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        release::<Node>();
        while let Some(part) = self.parts.pop() {
            match part {
                Value::Node(mut node) => Rc::get_mut(&mut node)
                    .into_iter()
                    .for_each(|own| self.parts.append(&mut own.parts)),
                Value::Thunk(thunk) => {
                    self.parts.extend(Rc::into_inner(thunk).map(|own| own.content.into_inner()))
                }
                Value::Channel(_) | Value::Continuation(_) => descend(|| drop(part)),
                _ => {}
            }
        }
    }
}
