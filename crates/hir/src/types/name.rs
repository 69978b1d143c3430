//! The identity of what a program declares. Two modules may each have a `map`, so a core refers to
//! a definition, a type or a constructor by its module and its name.

use std::fmt;

use smol_str::SmolStr;

use super::data::BOOL;
use super::primitive;

/// A source file. The host picks the numbers, so no result may depend on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub u32);

impl ModuleId {
    /// The home of `Int`, `Bool` and the other things that need no declaration.
    pub const BUILT_IN: ModuleId = ModuleId(u32::MAX);
}

/// A namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    Value,
    Type,
    Constructor,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalName {
    pub text: SmolStr,
    pub module: ModuleId,
}

/// How a name is written in some file: bare, qualified, or changed to avoid a clash.
pub type Spelling<'a> = &'a dyn Fn(Space, &GlobalName) -> SmolStr;

/// The spelling for messages and values, which nothing reads back.
pub const AS_DECLARED: Spelling<'static> = &|_, name| name.text.clone();

impl GlobalName {
    pub fn new(module: ModuleId, text: &SmolStr) -> GlobalName {
        GlobalName { text: text.clone(), module }
    }

    pub const fn built_in(text: &'static str) -> GlobalName {
        GlobalName { text: SmolStr::new_static(text), module: ModuleId::BUILT_IN }
    }

    /// The type that a module declares. Any module may declare `Bool` or a primitive type, and that
    /// is the built-in one.
    pub fn of_type(module: ModuleId, text: &SmolStr) -> GlobalName {
        let is_built_in = text == BOOL || primitive::TYPES.contains(&text.as_str());
        GlobalName::new(if is_built_in { ModuleId::BUILT_IN } else { module }, text)
    }

    /// Whether it is the built-in thing of this name.
    pub fn is(&self, built_in: &str) -> bool {
        self.module == ModuleId::BUILT_IN && self.text == built_in
    }
}

impl fmt::Display for GlobalName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}
