//! Writes Linear Haskell for GHC 9.0, whose *multiplicities* are `One` and `Many`.
//!
//! - An *instance* of a definition gives each of its grade variables the value 0, 1 or many. In the *open*
//!   instance they stay variables, as in `a %m -> b`. GHC cannot compare sums or products of those, so a
//!   definition that needs to is written once for each instance in use: `map`, `map'2` and so on.
//! - *Widening* is writing `Many` for grade 0, which GHC lacks (`uses.rs`).
//! - The *runtime* is the helpers in `runtime.hs`.

pub(super) mod actions;
mod derived;
mod files;
mod runtime;
mod terms;
mod types;
mod uses;

use graded_hir::TypeKind;
use std::cell::RefCell;
use std::collections::BTreeSet;

use graded_grades::{Ring, builtin};
use graded_hir::core::{Core, Term, term_types};
use graded_hir::types::primitive::Primitive;
use graded_hir::{Anchor, Error, Features, GlobalName, Signature, Type, TypeParameter};
use graded_syntax::ast::Quantifier;
use graded_syntax::{Code, Dialect};
use pretty::Arena;
use smol_str::SmolStr;

pub(super) use files::files;
pub(super) use uses::Instance;

use super::layout::{Layout, render};
use super::names::{Lexicon, Names};
use super::{Content, Foreign, Original, Spellings, Written};
use graded_hir::Space;
use terms::TermWriter;
use types::TypeWriter;
use uses::maps_onto_linearity;

const MAIN: &str = "main";

pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "case", "class", "data", "default", "deriving", "do", "else", "family", "forall",
        "foreign", "if", "import", "in", "infix", "infixl", "infixr", "instance", "let", "main",
        "module", "newtype", "of", "role", "then", "type", "where",
    ],
    built_in: ["", "", ""],
    helpers: runtime::helpers,
    allows: |letter, is_first| match letter {
        '0'..='9' | '\'' => !is_first,
        // Latin, Greek and Cyrillic. Elsewhere GHC and Rust may disagree on what a letter is.
        ..='\u{7F}' | 'À'..='ɏ' | 'Ά'..='ԯ' | 'Ḁ'..='ỿ' => {
            letter == '_' || letter.is_lowercase() || letter.is_uppercase()
        }
        _ => false,
    },
};

/// Delimits a placeholder for the name of an instance: an index into [`Extras::references`]. It
/// cannot occur otherwise, as string literals escape it.
const REFERENCE: char = '\u{1}';

/// The most instances that an imported definition is written at for the sake of other importers.
const MAX_SHARED_INSTANCES: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Reference {
    name: GlobalName,
    instance: Instance,
    /// What follows the name if the definition is written open, as in `map @'One`.
    arguments: String,
}

/// The part of a [`Written`] that only Haskell needs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Extras {
    instance: Instance,
    /// The first few instances that meet its hypotheses.
    candidates: Vec<Instance>,
    /// The instances that its text refers to, of definitions with grade variables. The text has
    /// placeholders for them, as their names depend on which instances the whole program uses.
    references: Vec<Reference>,
    /// The class instance that prints the values of a data type.
    printer: Option<String>,
    /// The arity of the kind of each type variable in the signature.
    arities: Vec<usize>,
    /// Whether it is an action, which as `main` is performed.
    is_an_action: bool,
    /// The non-ASCII characters in its literals.
    letters: BTreeSet<char>,
}

/// What the writers of one definition share.
struct Context<'a> {
    names: Names<'a>,
    layout: &'a Layout<'a>,
    extras: RefCell<Extras>,
}

impl Context<'_> {
    fn reference(&self, name: &GlobalName, instance: Instance, arguments: String) -> String {
        let spelled = self.names.value(name);
        if instance.0.is_empty() {
            return spelled.into();
        }
        let references = &mut self.extras.borrow_mut().references;
        references.push(Reference { name: name.clone(), instance, arguments });
        // Pad the placeholder to about the width of the name, so that lines break well.
        format!("{REFERENCE}{:1$}{REFERENCE}", references.len() - 1, spelled.len())
    }

    fn finish(&self, declaration: String, body: Option<String>) -> Written {
        let (needs, haskell) = (self.names.needs.take(), self.extras.take());
        Written { declaration, body, needs, haskell, ..Written::default() }
    }
}

fn first_class() -> Error {
    Foreign::Haskell
        .lacks("first-class `forall` in GHC 9.0")
        .help("a `forall` may stand only on a field, or left of an arrow")
}

fn is_polymorphic(ty: &Type) -> bool {
    matches!(ty.kind(), TypeKind::Quantified(_, own, _) if own.kind.ring().is_none())
}

/// Whether a `forall` would have to stand for a type variable, or where GHC infers the type.
fn needs_impredicativity(core: &Core) -> bool {
    let has_one =
        |ty: &Type| ty.features().contains(Features::FORALL) && ty.any(&mut is_polymorphic);
    if !core.language.features().contains(Features::FORALL) {
        return false;
    }
    let (types, equations) = (term_types(core), core.as_function(core.root));
    let is_in_a_result = |ty: &Type| {
        ty.any(&mut |own| matches!(own.kind(), TypeKind::Function(_, _, to) if is_polymorphic(to)))
    };
    is_polymorphic(&core.signature.scheme.ty)
        || types.iter().any(|(id, ty)| match &core.terms[id] {
            Term::Case(case) => {
                has_one(ty)
                    || equations.is_none_or(|own| !std::ptr::eq(own, &**case))
                        && case.scrutinees.iter().any(|(own, _)| has_one(&types[*own]))
            }
            Term::TypeApply(_, ty) => has_one(ty),
            term => {
                has_one(ty) && is_in_a_result(ty)
                    || term.instances().is_some_and(|own| own.types.iter().any(has_one))
            }
        })
}

fn refusal(content: &Content<'_>) -> Option<Error> {
    let (ring, types): (_, Vec<Type>) = match content {
        Content::Data(data) => {
            let ring = Some(&data.ring).filter(|_| !data.serves(&Ring::Base(builtin::nat())));
            (ring, data.variants.iter().map(|own| own.scheme.ty.clone()).collect())
        }
        Content::Assumed(signature) => (Some(signature.ring()), vec![signature.scheme.ty.clone()]),
        Content::Defined(core) if core.signature.role.is_sequent() => {
            let name = &core.signature.name;
            let message =
                format!("`{name}` is left out, as Haskell has no judgements or equations");
            return Some(Error::new(Code::LeftOut, message, Anchor::Name, ""));
        }
        Content::Defined(core) => {
            let is_possible = core.language.features().intersects(Features::ON_DEMAND);
            (
                Some(core.signature.ring()),
                if is_possible { term_types(core).values().cloned().collect() } else { Vec::new() },
            )
        }
    };
    let other_semiring = |ring: &Ring| {
        let help = "`Linearity`, `Nat`, `ExtNat`, `Interval` and `Any` map onto its multiplicities";
        (!maps_onto_linearity(ring))
            .then(|| Foreign::Haskell.lacks(&format!("semiring `{ring}`")).help(help))
    };
    let mut found = None;
    types.iter().any(|own| {
        own.features().intersects(Features::RESOURCES)
            && own.any(&mut |part| {
                found = actions::lack(part).map(|own| Foreign::Haskell.lacks(own));
                found.is_some()
            })
    });
    let mut found = found.or_else(|| ring.and_then(other_semiring));
    let mut refuse = |ty: &Type| {
        found = found.take().or_else(|| match ty.kind() {
            TypeKind::Quantified(Quantifier::Exists, own, _) if own.kind.ring().is_none() => {
                Some(Foreign::Haskell.lacks("first-class `exists` in GHC 9.0"))
            }
            TypeKind::Applied(..)
            | TypeKind::Product(..)
            | TypeKind::Sum(..)
            | TypeKind::Boxed(..)
                if ty.any(&mut is_polymorphic) =>
            {
                Some(first_class())
            }
            TypeKind::Index(_) => None,

            TypeKind::Base(name, _) if name.is(graded_hir::types::primitive::DFLOAT) => {
                Some(Foreign::Haskell.lacks("`DFloat`"))
            }
            _ if ty.as_arm().is_some() => Some(Foreign::Haskell.lacks("`case` in types")),
            other => other.grade()?.sort().and_then(other_semiring),
        });
        found.is_some()
    };
    types.iter().any(|own| own.features().intersects(Features::ON_DEMAND) && own.any(&mut refuse));
    found.or_else(|| {
        matches!(content, Content::Defined(core) if needs_impredicativity(core)).then(first_class)
    })
}

fn names_in<'a>(core: &Core, spellings: &'a Spellings, dialect: Dialect) -> Names<'a> {
    let (mut globals, mut helpers) = (Vec::new(), BTreeSet::from(["one", "many", "at", "negate"]));
    for term in core.terms.values() {
        match term {
            Term::Global(used, _) => globals.push(used),
            Term::Operate(own) if let Primitive::Function(function) = own.primitive => {
                helpers.insert(function.name);
            }
            _ => helpers.extend(term.operation().and_then(actions::helper)),
        }
    }
    let instantiated = globals.iter().filter(|used| !used.scheme.grades.variables.is_empty());
    let instantiated: BTreeSet<SmolStr> =
        instantiated.map(|used| spellings.of(Space::Value, &used.name)).collect();
    // A variable must not capture a helper, nor an instance's name such as `map'2`.
    let helpers = Vec::from_iter(helpers.into_iter().map(|wish| spellings.helper(wish)));
    let is_reserved = |name: &str| {
        helpers.contains(&name)
            || name.rsplit_once('\'').is_some_and(|(stem, number)| {
                number.parse::<usize>().is_ok() && instantiated.contains(stem)
            })
    };
    let variables = core
        .signature
        .scheme
        .type_names()
        .chain(core.signature.scheme.grades.variables.iter().map(|own| own.name.clone()));
    Names::new(
        spellings,
        dialect,
        spellings.local_names(core),
        variables,
        globals.iter().map(|used| used.name.clone()),
        is_reserved,
    )
}

/// The instance to write when no use asks for one: the first that meets the hypotheses, preferring
/// one that survives widening.
fn default_instance(signature: &Signature, core: Option<&Core>) -> Result<Instance, Error> {
    let survives = |own: &Instance| core.is_none_or(|core| own.broken_by_widening(core).is_none());
    let found = Instance::candidates(signature).find(survives);
    let found = found.or_else(|| Instance::candidates(signature).next());
    found.ok_or_else(|| Foreign::Haskell.lacks("multiplicities that meet these hypotheses"))
}

pub(super) fn item(
    content: &Content<'_>,
    original: &Original<'_>,
    spellings: &Spellings,
    instance: Option<&Instance>,
) -> Result<Written, Error> {
    if let Some(refusal) = refusal(content) {
        return Err(refusal);
    }
    let only = |variables: &[TypeParameter]| {
        let variables = variables.iter().map(|own| own.name.clone());
        Names::of_parameters(spellings, original.dialect, variables)
    };
    let arena = Arena::new();
    let (layout, extras) = (&Layout::new(&arena), RefCell::default());
    let (signature, core, names) = match content {
        Content::Data(data) => {
            let inner = data.variants.iter().flat_map(|own| &*own.scheme.types);
            let context = Context {
                names: only(&Vec::from_iter(data.parameters.iter().chain(inner).cloned())),
                layout,
                extras,
            };
            return Ok(context.finish(types::data_type(&context, data), None));
        }
        Content::Assumed(signature) => (signature, None, only(&signature.scheme.types)),
        Content::Defined(core) => {
            (&core.signature, Some(*core), names_in(core, spellings, original.dialect))
        }
    };
    if instance.is_some_and(Instance::is_open) && !core.is_some_and(Instance::can_be_open) {
        return Err(Foreign::Haskell.lacks("such multiplicity polymorphism"));
    }
    let instance = instance.cloned().map_or_else(|| default_instance(signature, core), Ok)?;
    if let Some((core, local)) =
        core.and_then(|core| Some((core, instance.broken_by_widening(core)?)))
    {
        let name = core.locals[local].name.text();
        let message = format!(
            "GHC has no grade 0, and with `Many` for it `{name}` is no longer used just once"
        );
        let help =
            "it has grade 1, and also stands in an argument, a box or a scrutinee of grade 0";
        return Err(
            Error::new(Code::CannotWrite, message, Anchor::Name, "in this definition").help(help)
        );
    }
    if let Some(name) = core.and_then(|core| instance.broken_by_indices(core)) {
        let help =
            "Haskell has no indices here, so a grade that depends on one is `Many` at every use";
        return Err(Foreign::Haskell
            .lacks(&format!("way to use `{name}` where such a grade is 1"))
            .help(help));
    }
    let arities = signature
        .scheme
        .types
        .iter()
        .map(|own| own.kind.parameters().filter(|own| own.ring().is_none()).count())
        .collect();
    let candidates = Instance::candidates(signature)
        .filter(|own| !own.0.contains(&uses::Uses::Zero))
        .take(MAX_SHARED_INSTANCES)
        .collect();
    extras.replace(Extras {
        instance: instance.clone(),
        candidates,
        arities,
        is_an_action: signature.scheme.ty.as_action().is_some(),
        ..Extras::default()
    });
    let context = Context { names, layout, extras };
    let name = context.reference(&signature.name, instance.clone(), String::new());
    let types = TypeWriter::new(&context, &signature.scheme.types, &instance)
        .with_multiplicities(&signature.scheme);
    let body = match core {
        Some(core) => {
            let writer = TermWriter::new(&context, core, &types);
            let text = render(writer.equations(&name, original.parameters));
            if let Some(verb) = writer.underivable.get() {
                let lack = Foreign::Haskell.lacks(&format!("`{}` at this type", verb.name()));
                return Err(lack.help(
                    "it is written out by constructors, so the type must be plain data that is \
                     known here",
                ));
            }
            text
        }
        None => format!("{name} = P.error \"an assumed constant has no value\""),
    };
    Ok(context.finish(render(types.signature(&name, signature)), Some(body)))
}
