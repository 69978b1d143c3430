//! Erasure: from the typed core back to syntax trees, for people to read and for `check` to accept.
//!
//! The core has every type and grade explicit. A [`Detail`] level says which of them are kept as
//! annotations. A *writer* builds syntax nodes, which `graded_syntax::print` turns into text.

mod names;
mod patterns;
mod terms;
mod types;

use std::sync::Arc;

use graded_grades::{Solution, solve};
use graded_syntax::ast::{self, Item, Tree};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub use names::choose as local_names;
pub(crate) use patterns::show_patterns;
pub use terms::Detail;
pub use types::TypeWriter;

use crate::core::{Core, Term, TermId};
use crate::lower::{self, Resolution, Scope};
use crate::types::data::{Constructor, DataType, Head};
use crate::{Features, Inference, Kind, Role, Signature, TypeParameter, infer};
use terms::TermWriter;

/// The signature or `assume` line of a definition.
pub fn signature(signature: &Signature) -> Tree {
    let mut writer = TypeWriter::for_signature(signature);
    let declaration = writer.declaration();
    let item = match signature.role {
        Role::Assumed => Item::Assume(declaration),
        _ => Item::Signature(declaration),
    };
    Tree { item, nodes: writer.nodes }
}

/// The body of a definition, or the whole of a judgement.
pub fn body(core: &Core, detail: Detail) -> Tree {
    body_with_origins(core, detail).0
}

/// As [`body`], with the core term that each syntax node came from.
pub fn body_with_origins(core: &Core, detail: Detail) -> (Tree, ArenaMap<ast::TermId, TermId>) {
    let mut writer = TermWriter::new(core, detail);
    let context: Box<[ast::Assumption]> = core.context().map(|l| writer.assumption(l)).collect();
    let term =
        if core.signature.role.is_sequent() { writer.root(core.root) } else { writer.definition() };
    let equals = core.equals.map(|right| writer.root(right));
    let origins = std::mem::take(&mut writer.origins);
    let mut writer = writer.into_types();
    let item = match core.signature.role {
        role if role.is_sequent() => {
            Item::Judgement { declaration: writer.declaration(), context, term, equals }
        }
        _ => Item::Body { name: writer.word(&core.signature.name), term },
    };
    (Tree { item, nodes: writer.nodes }, origins)
}

/// The body alone, on one line and with no annotations.
pub fn show(core: &Core) -> String {
    subterm_shower(core)(core.root)
}

/// As [`show`], for any number of subterms. Names are chosen once, so they agree among them.
pub(crate) fn subterm_shower(core: &Core) -> impl FnMut(TermId) -> String {
    let mut writer = TermWriter::new(core, Detail::Bare);
    move |term| writer.show(term)
}

/// A tree that inference accepts, and what it found.
pub struct Checkable {
    pub tree: Tree,
    pub detail: Detail,
    pub inference: Inference,
    pub solution: Solution,
}

/// The body at the lowest [`Detail`] that inference accepts, if there is one.
pub fn checkable_body(core: &Core) -> Option<Checkable> {
    let scope = Mentioned::by(core);
    let accepted = |detail: Detail| {
        let tree = body(core, detail);
        let body = lower::body(&tree, core.language, &core.signature, &scope, None).value?;
        let inference = Some(infer(&body)).filter(Inference::has_only_grades_left)?;
        let solution = solve(&inference.problem);
        solution.failures.is_empty().then_some(Checkable { tree, detail, inference, solution })
    };
    [Detail::Bare, Detail::Quantifiers, Detail::Grades, Detail::Everything]
        .into_iter()
        .filter(|detail| *detail != Detail::Quantifiers || core.language.has(Features::FORALL))
        .find_map(accepted)
}

/// The definitions and constructors that a core refers to.
#[derive(Default)]
struct Mentioned<'a> {
    values: FxHashMap<&'a SmolStr, &'a Arc<Signature>>,
    constructors: FxHashMap<&'a SmolStr, &'a Constructor>,
}

impl<'a> Mentioned<'a> {
    fn by(core: &'a Core) -> Self {
        let mut found = Mentioned::default();
        let mut note =
            |own: &'a Constructor| _ = found.constructors.insert(&own.variant().name, own);
        for term in core.terms.values() {
            match term {
                Term::Global(signature, _) => _ = found.values.insert(&signature.name, signature),
                Term::Construct(construction) => note(&construction.constructor),
                // Skip `if`: it is printed without its constructors, whose names could displace a
                // `True` or `False` that the program declares.
                Term::Case(case) if !case.is_if() => {
                    for head in
                        case.clauses.iter().flat_map(|clause| clause.patterns.iter().flatten())
                    {
                        if let Head::Data(constructor) = head {
                            note(constructor);
                        }
                    }
                }
                _ => {}
            }
        }
        found
    }
}

impl Scope for Mentioned<'_> {
    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        self.values
            .get(name)
            .map_or(Resolution::Unknown, |found| Resolution::Found(Arc::clone(found)))
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        self.constructors
            .get(name)
            .map_or(Resolution::Unknown, |found| Resolution::Found(Constructor::clone(found)))
    }

    fn kind(&self, _: &SmolStr) -> Resolution<Kind> {
        Resolution::Broken
    }
}

/// The declaration of a data type.
pub fn data_type(data: &DataType) -> Tree {
    let mut blank = Signature::blank(data.name.clone(), data.ring.clone());
    blank.scheme.types = data.parameters.clone();
    let mut writer = TypeWriter::for_signature(&blank);
    let parameters = data.parameters.iter().map(|TypeParameter { name, kind }| ast::Parameter {
        name: writer.word(name),
        kind: (*kind != Kind::Type).then(|| writer.kind(kind)),
    });
    let (parameters, name) = (parameters.collect(), writer.word(&data.name));
    let constructors = data.variants.iter().map(|own| {
        ast::Variant::Listed(
            writer.word(&own.name),
            own.fields().map(|field| writer.ty(field)).collect(),
        )
    });
    let item =
        Item::Data(Box::new(ast::Data { name, parameters, constructors: constructors.collect() }));
    Tree { item, nodes: writer.nodes }
}
