//! What each language means, beyond its syntax.
//!
//! A language has one folder here, which fills in a [`Policy`]. The rest of the compiler never asks which
//! language a file is in, but only about one of these rules. So a new language that shares a rule with an
//! old one needs no new code for it.

pub mod granule;
mod native;

use graded_syntax::ast::Scheme;
use graded_syntax::granule::Feature;
use graded_syntax::{Dialect, Span};

use crate::Language;
use crate::lower::{Binders, Builtin, Context};
use crate::outline::{EntryKind, Reader};

pub fn policy(dialect: Dialect) -> &'static Policy {
    match dialect {
        Dialect::Native => &native::POLICY,
        Dialect::Granule => &granule::POLICY,
    }
}

/// The rules in which languages differ.
pub struct Policy {
    /// The calculus of a file that does not name one. With `None`, a file must.
    pub(crate) implied_language: Option<Language>,
    /// Reads a line that turns on an extension.
    pub(crate) extension_line: fn(&mut Reader<'_>, Span) -> Option<EntryKind>,
    /// `None` if a definition may have no signature, or `_` in one. Otherwise, what to tell one that lacks
    /// its signature or its equations.
    pub(crate) needs_signatures: Option<&'static str>,
    /// Whether the semiring of a definition is found from its grades, with no `semiring` line.
    pub infers_semirings: bool,
    /// Gives each variable of a scheme its kind.
    pub(crate) binders: for<'a> fn(&mut Context<'a>, &Scheme) -> Binders,
    /// Other names for grades.
    pub(crate) grade_aliases: &'static [(&'static str, GradeAlias)],

    /// What a name means if the program does not define it.
    pub(crate) builtin: fn(&str) -> Option<Builtin>,
    /// The feature that an undefined name belongs to, if it is one of the language's that is not read.
    pub(crate) unsupported_name: fn(&str) -> Option<Feature>,
    /// Whether `Bool` needs no declaration.
    pub(crate) has_builtin_bool: bool,

    /// Whether `A -> B` uses its argument once: it is `A -o B`, or in a graded calculus `A %1 -> B`.
    pub(crate) plain_arrow_uses_once: bool,
    /// Whether `let [x]` and `let (x, y)` are the eliminators of the paper, which may use their
    /// scrutinee at a grade. If not, they match as the patterns of an equation do.
    pub(crate) let_is_an_eliminator: bool,
    /// Whether a value may stand where one with a smaller grade is expected. See `infer/approximate.rs`.
    pub(crate) has_subtyping: bool,
    /// Whether giving a box's grade to several fields needs `Pushable`. See `infer/restrictions.rs`.
    pub(crate) restricts_pushes: bool,
    /// Whether a numeral may not commute with a variable. See `infer/restrictions.rs`.
    pub(crate) keeps_factor_order: bool,
    /// Whether a promotion can state its grade, as in `[t %r]`, so that an editor may show it there.
    pub(crate) writes_promotion_grades: bool,

    pub(crate) advice: Advice,
}

impl Policy {
    /// Whether a name means something with no definition.
    pub fn has_builtin(&self, name: &str) -> bool {
        !matches!((self.builtin)(name), None | Some(Builtin::Unsupported(_)))
    }
}

pub(crate) enum GradeAlias {
    Numeral(u64),
    /// The element with this native name.
    Element(&'static str),
}

/// The parts of messages that say what to write, and so depend on the language.
pub(crate) struct Advice {
    /// What declares a type that has no constructors.
    pub(crate) type_keyword: &'static str,
    /// How to bind a grade variable of this name.
    pub(crate) binding_a_grade: fn(&str) -> String,
    pub(crate) choosing_a_semiring: &'static str,
    pub(crate) sharing_between_semirings: &'static str,

    /// The message and the help for `%r ->` in a linear file, if the general ones do not fit.
    pub(crate) misplaced_graded_arrow: Option<[&'static str; 2]>,
}
