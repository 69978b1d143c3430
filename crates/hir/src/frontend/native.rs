//! The native language, whose rules are the paper's.

use super::{Advice, Policy};
use crate::Family;
use crate::lower::Builtin;
use crate::types::primitive::Primitive;

pub(super) static POLICY: Policy = Policy {
    implied_language: None,
    extension_line: |reader, line| reader.extension(line),
    needs_signatures: None,
    has_module_scopes: true,
    imports_translated: &[Family::Linear, Family::Graded],
    infers_semirings: false,
    kind: |context, sort| context.stated_kind(sort),
    ring_of: |context, grade| context.stated_ring_of(grade),
    verbs: &crate::types::derived::Verb::ALL,
    operands: |_| None,
    hypotheses_must_be_possible: false,
    case_refines: true,
    lists_data_variables_first: false,
    grade_aliases: &[],
    builtin: |name, language| {
        Primitive::function(name)
            .map(Builtin::Primitive)
            .or_else(|| Builtin::of_resources(name, language))
    },
    sorts: &["Kind"],
    is_never_promoted: |_| false,
    wildcard_matches_unit: false,
    unsupported_name: |_| None,
    has_builtin_bool: true,
    plain_arrow_uses_once: false,
    let_is_an_eliminator: true,
    has_subtyping: false,
    restricts_pushes: false,
    keeps_factor_order: false,
    writes_promotion_grades: true,
    advice: Advice {
        type_keyword: "type",
        binding_a_grade: |name| format!("bind it with `forall {{{name} : Grade}}.`"),
        choosing_a_semiring: "a `semiring` line sets the grades of the items below it",
        sharing_between_semirings: "an item under `semiring Any` can be used under every semiring",

        misplaced_graded_arrow: None,
    },
};
