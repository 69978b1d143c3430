//! The policy for Granule. Two things that the native syntax states are inferred here: the kinds of
//! a scheme's variables, and the semiring of a definition.

mod binders;
mod builtins;
mod evidence;
mod kinds;
mod pragmas;

use crate::types::derived::Verb;
use crate::types::resources::operations::Operation;
use graded_syntax::Dialect;

pub use builtins::{RENAMED, operation_name};
pub use evidence::{Evidence, Findings, findings};

use super::{Advice, GradeAlias, Policy};
use crate::{Calculus, Family, Features, Language};

pub(super) static POLICY: Policy = Policy {
    // `language GradedBase` changes the calculus.
    implied_language: Some(Language {
        calculus: Calculus::LinearPushCore,
        extensions: Features::GENERAL_UNBOX
            .union(Features::PARTIAL)
            .union(Features::SHARED)
            .union(Features::BY_VALUE)
            .union(Features::ON_DEMAND),
        dialect: Dialect::Granule,
    }),
    extension_line: |reader, line| reader.pragma(line),
    needs_signatures: Some("in Granule, a definition is a signature and then its equations"),
    has_module_scopes: false,
    // `gr` reads a whole program as `GradedBase` if any module says so. For an importer in that style,
    // this agrees with the direct translation.
    imports_translated: &[Family::Graded],
    infers_semirings: true,
    kind: |context, sort| context.granule_kind(sort),
    ring_of: |context, grade| context.inferred_ring_of(grade),
    verbs: &[Verb::Push, Verb::Pull, Verb::CopyShape, Verb::Drop, Verb::Scale, Verb::Use],
    operands: builtins::operands,
    hypotheses_must_be_possible: true,
    case_refines: false,
    lists_data_variables_first: true,
    grade_aliases: &[
        ("Zero", GradeAlias::Numeral(0)),
        ("One", GradeAlias::Numeral(1)),
        ("Any", GradeAlias::Numeral(1)),
        ("Private", GradeAlias::Element("Hi")),
        ("Public", GradeAlias::Element("Lo")),
    ],
    builtin: builtins::value,
    sorts: &kinds::SORTS,
    is_never_promoted: |own| {
        own.allocates() && ![Operation::Clone, Operation::ForkNonLinear].contains(&own)
    },
    wildcard_matches_unit: true,
    unsupported_name: builtins::unsupported,
    has_builtin_bool: false,
    plain_arrow_uses_once: true,
    let_is_an_eliminator: false,
    has_subtyping: true,
    restricts_pushes: true,
    keeps_factor_order: true,
    writes_promotion_grades: false,
    advice: Advice {
        type_keyword: "data",
        binding_a_grade: |name| {
            format!("a grade is bound as in `forall {{s : Semiring, {name} : s}} .`")
        },
        choosing_a_semiring: "the semiring of a grade is inferred; to state it, write `(2 : Nat)`",
        sharing_between_semirings: "a definition with no grade of a particular semiring serves in \
                                    all",

        misplaced_graded_arrow: Some([
            "only `GradedBase` has graded arrows",
            "write `A [r] -> B`, or start the file with `language GradedBase`",
        ]),
    },
};
