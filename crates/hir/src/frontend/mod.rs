//! The rules in which the source languages differ, other than syntax.
//!
//! Each language has a module here that fills in a [`Policy`]. Later stages consult the policy
//! instead of asking which language a file is in, so a new language can reuse any existing rule.

pub mod granule;
pub mod haskell;
mod native;

use crate::types::derived::Verb;
use crate::types::primitive::Primitive;
use crate::types::resources::operations::Operation;
use graded_grades::Ring;
use graded_syntax::ast::{GradeId, RingId};
use graded_syntax::granule::Feature;
use graded_syntax::{Dialect, Span};

use crate::lower::{Builtin, Context};
use crate::outline::{EntryKind, Reader};
use crate::{Family, Kind, Language};

pub fn policy(dialect: Dialect) -> &'static Policy {
    match dialect {
        // Haskell has a checker of its own, whose cores follow the native rules.
        Dialect::Native | Dialect::Haskell => &native::POLICY,
        Dialect::Granule => &granule::POLICY,
    }
}

/// The rules in which languages differ.
pub struct Policy {
    /// The calculus and extensions of a file with no header. `None` makes a `calculus` line
    /// mandatory.
    pub(crate) implied_language: Option<Language>,
    /// Reads a line that turns on an extension.
    pub(crate) extension_line: fn(&mut Reader<'_>, Span) -> Option<EntryKind>,
    /// `Some` if every definition needs a signature without blanks. The text is the help shown when
    /// a signature or its equations are missing.
    pub(crate) needs_signatures: Option<&'static str>,
    /// Whether a name may be declared in several modules of a program. If not, all modules share one
    /// scope, and a second declaration is an error.
    pub has_module_scopes: bool,
    /// The families whose files may import a module of the other family, through its translation.
    pub imports_translated: &'static [Family],
    /// Whether the semiring of a definition is found from its grades, with no `semiring` line.
    pub infers_semirings: bool,
    /// Reads a kind other than `Type` or an arrow.
    pub(crate) kind: fn(&mut Context<'_>, RingId) -> Option<Kind>,
    /// With `MixedSemirings`, the ring that a written grade shows, if any. `None` after an error.
    pub(crate) ring_of: fn(&mut Context<'_>, GradeId) -> Option<Option<Ring>>,
    /// The derived operations that a program may name.
    pub(crate) verbs: &'static [Verb],
    /// The types that an overloaded operator takes, if they are fewer than natively.
    pub(crate) operands: fn(Primitive) -> Option<&'static [&'static str]>,
    /// Whether hypotheses that no grades meet are an error, and not a warning.
    pub(crate) hypotheses_must_be_possible: bool,
    /// Whether `case` may match on an indexed type, as equations and `let` may.
    pub(crate) case_refines: bool,
    /// Whether the variables that `C {a} {b}` names are the data type's parameters, then its indices, and
    /// only then those of the constructor's own `forall`.
    pub(crate) lists_data_variables_first: bool,
    /// This language's names for elements, such as Granule's `Private` for `Hi`.
    pub(crate) grade_aliases: &'static [(&'static str, GradeAlias)],

    /// What a name means if the program does not define it.
    pub(crate) builtin: fn(&str, Language) -> Option<Builtin>,
    /// The kinds whose variables are kinds or semirings themselves.
    pub(crate) sorts: &'static [&'static str],
    /// Whether, by value, a primitive may stand in no box at all, even in one of grade 1.
    pub(crate) is_never_promoted: fn(Operation) -> bool,
    /// Whether the pattern `_` takes apart a linear `()`.
    pub(crate) wildcard_matches_unit: bool,
    /// For a name that is built into the language but not implemented here, the feature it needs.
    pub(crate) unsupported_name: fn(&str) -> Option<Feature>,
    /// Whether `Bool` needs no declaration.
    pub(crate) has_builtin_bool: bool,

    /// Whether `A -> B` means `A -o B`, or `A %1 -> B` in the graded family.
    pub(crate) plain_arrow_uses_once: bool,
    /// Whether `let [x]` and `let (x, y)` lower to the paper's eliminators. If not, they lower to
    /// general matches, like the patterns of an equation. So Granule's `let [x] = t` never scales
    /// `t` in the linear family, although it has `GeneralUnbox`.
    pub(crate) let_is_an_eliminator: bool,
    /// Whether a box may be used at a smaller grade, as `A [0..5]` for `A [1..2]`. See
    /// `infer/approximate.rs`.
    pub(crate) has_subtyping: bool,
    /// Whether a pattern such as `[(x, y)]`, which gives one grade to several fields, needs that
    /// grade to be `Pushable`. See `infer/restrictions.rs`.
    pub(crate) restricts_pushes: bool,
    /// Whether `2 * r` and `r * 2` count as different over `Any`, although the semiring laws make
    /// them equal. See `infer/restrictions.rs`.
    pub(crate) keeps_factor_order: bool,
    /// Whether a promotion can state its grade, as in `[t %r]`, so an editor may show it there.
    pub(crate) writes_promotion_grades: bool,

    pub(crate) advice: Advice,
}

impl Language {
    /// Whether `name` is a built-in value that is implemented here.
    pub fn has_builtin(self, name: &str) -> bool {
        !matches!((self.policy().builtin)(name, self), None | Some(Builtin::Unsupported(_)))
    }
}

pub(crate) enum GradeAlias {
    Numeral(u64),
    /// The element with this native name.
    Element(&'static str),
}

/// The parts of messages that say what to write, and so depend on the language.
pub(crate) struct Advice {
    /// The keyword that declares a type with no constructors.
    pub(crate) type_keyword: &'static str,
    /// How to bind a grade variable of this name.
    pub(crate) binding_a_grade: fn(&str) -> String,
    pub(crate) choosing_a_semiring: &'static str,
    pub(crate) sharing_between_semirings: &'static str,

    /// The message and the help for `%r ->` in a linear file, if the general ones do not fit.
    pub(crate) misplaced_graded_arrow: Option<[&'static str; 2]>,
}
