//! Writes Granule that `gr` 0.9.7, the Granule compiler, accepts. `gr` infers less than this
//! compiler does, so most of this folder decides where to add annotations. `docs/bridge.md` lists
//! the rules, and `test_data/granule` has an example of each.
//!
//! The words of this folder:
//!
//! - Granule has two *styles*: linear, and `GradedBase`. In this folder `GradedBase` means
//!   Granule's `language GradedBase`, in which every calculus of the graded family is written.
//! - A grade's *kind* is its semiring, as in `1 : Sec`.
//! - A type or a kind is *open* while `gr` has not yet inferred it.
//! - A *bare* arrow is `->` with no grade. In `GradedBase` it has grade 1, of an open kind. A bare
//!   numeral or interval has no kind annotation.
//! - A *polymorphic* semiring is the `s` of `forall {s : Semiring}`, natively `Any`.
//! - A *stating box* exists only to write down the grade of a match: `case ([t] : T [r]) of [p]`.
//! - A pattern *splits* a value if its constructor has several fields.
//! - A variable is *passed* if it occurs in an argument, a field, a box or a scrutinee. It is
//!   *scaled* if that is a box, or has a grade other than 1.
//! - A definition is *intricate* if it has so many binders of open kind that `gr` may fail to infer
//!   them. Each then states its grade.
//!
//! Start with `terms.rs`. `places.rs` models what `gr` knows of types, and `uses.rs` and
//! `semirings.rs` what it knows of kinds. `patterns.rs`, `matches.rs` and `cases.rs` write matches.

mod cases;
mod closures;
mod data;
mod evaluation;
mod files;
mod grades;
mod joins;
mod matches;
mod modalities;
mod operations;
mod patterns;
mod places;
mod quantifiers;
mod resources;
mod semirings;
mod terms;
mod types;
mod uses;

use graded_grades::{Ring, builtin};
use graded_hir::Rigid;
use std::cell::RefCell;

use graded_hir::core::{Core, Term};
use graded_hir::types::data::DataType;
use graded_hir::{Anchor, Error, GlobalName, Role};
use graded_syntax::{Code, Dialect};
use pretty::Arena;

pub use evaluation::needing_laziness;
pub use files::Fault;
pub(super) use files::files;

use super::layout::{Layout, render};
use super::names::{Lexicon, Names, as_written};
use super::{Content, Foreign, Original, Spellings, Written};
use graded_hir::Space;
use terms::TermWriter;

pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "as",
        "case",
        "catch",
        "clone",
        "data",
        "else",
        "endorse",
        "exists",
        "forall",
        "hiding",
        "if",
        "import",
        "in",
        "language",
        "let",
        "module",
        "mut",
        "of",
        "pack",
        "share",
        "spec",
        "then",
        "try",
        "unpack",
        "where",
        "cap",
        "scale",
        "uniqueBind",
        "weak__",
    ],
    built_in: [
        "appendChar borrowPull borrowPush call charFromInt charToInt close closeHandle compose \
         copyShape deleteFloatArray div drop fork forkLinear forkMulticast forkNonLinear \
         forkReplicate forkReplicateExactly freezeRef fromPure fromStdin gclose grecv gsend \
         handle handleGr intToFloat isEOF isEOF' join lengthFloatArray lengthFloatArrayI \
         mkIOBenchMain moveChar moveInt moveString newFloatArray newFloatArrayI newRef offer \
         openHandle pure readChar readChar' readFloatArray readFloatArrayI readInt readRef recv \
         reveal selectLeft selectRight send showChar showFloat showInt split stringAppend \
         stringCons stringSnoc stringUncons stringUnsnoc swapRef throw tick toStderr toStdout \
         trustedBind uniqueReturn use withBorrow writeChar writeChar' writeFloatArray \
         writeFloatArrayI",
        "A Any BenchList Capability CapabilityType Cartesian Chan Cloneable Coeffect Com DFloat \
         Dropable Dual Eff Effect End ExactSemiring Exception Ext FloatArray Fraction Graded \
         GradedFree Guarantee Handle HandleType Handled Hi IO IOElem IOMode Infinity Integrity \
         Interval Inverse LChan LNL Lo Many MayFail Mutable Name Nat NonInterfering OOZ Offer \
         Permission Predicate Protocol Pure Q R RW ReceivePrefix Recv Ref Rename Sec Select \
         Semiring Send Sends Session SingleAction Star Stdout Success Trusted Type Unique \
         Uniqueness Void W Zero",
        "A AppendMode Bench BenchGroup Close Console Done IOExcept Open R RW Read ReadMode \
         ReadWriteMode Stderr Stdin Stdout TimeDate W Write WriteMode",
    ],
    helpers: || {
        ["K", "Sum", "Inj1", "Inj2", "and", "or"]
            .into_iter()
            .chain(["abort", "Held", "release"])
            .chain(resources::ALLOCATORS.map(|(_, name, _)| name))
            .collect()
    },
    allows: |letter, is_first| match letter {
        '_' | '\'' | '-' => !is_first,
        '🍇'..='🍓' => is_first,
        _ => letter.is_ascii_alphanumeric(),
    },
};

/// Extra annotations for a definition whose plainer text failed when read back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Emphasis {
    /// Annotate the type of what is matched, and state the ring at the start of the body.
    annotations: bool,
    /// Add `Pushable r` for each grade variable.
    pushable: bool,
}

/// What the writers of one definition share.
struct Context<'a> {
    names: Names<'a>,
    layout: &'a Layout<'a>,
    original: &'a Original<'a>,
    emphasis: Emphasis,
    /// The first thing in the definition that Granule lacks.
    lack: RefCell<Option<String>>,
    warnings: RefCell<Vec<Error>>,
    /// The type and grade variables that the text mentions.
    named: RefCell<Vec<Rigid>>,
}

impl Context<'_> {
    fn lacks(&self, what: impl Into<String>) -> String {
        self.lack.borrow_mut().get_or_insert(what.into());
        String::new()
    }

    /// The ring that stands for one of the source. Granule's `LNL` cannot take apart a value of grade `Many`,
    /// which any Haskell program does. So there `One` is `1..1`, and `Many` is `0..Inf`.
    fn ring(&self, own: &Ring) -> Ring {
        let is_replaced =
            self.original.dialect == Dialect::Haskell && *own == Ring::Base(builtin::linearity());
        if is_replaced { Ring::Base(builtin::interval()) } else { own.clone() }
    }

    /// Warns of a well-typed definition that a bug in `gr` is likely to reject.
    fn warn_of_bug(&self, bug: &str, help: &str) {
        let message = format!("`gr` 0.9.7 is likely to reject this: it {bug}");
        let warning = Error::new(Code::GranuleRejects, message, Anchor::Name, "").help(help);
        if !self.warnings.borrow().contains(&warning) {
            self.warnings.borrow_mut().push(warning);
        }
    }

    /// The source text of a Granule data type, if it can be reused: no field or name changed, and
    /// it has no interval that may need a kind.
    fn unchanged(&self, data: &DataType) -> Option<String> {
        let Original { dialect, declaration, has_same_fields, .. } = self.original;
        let constructors = data
            .variants
            .iter()
            .map(|own| (Space::Constructor, GlobalName::new(data.name.module, &own.name)));
        let needs = self.names.needs.borrow();
        let mut names =
            needs.items.iter().map(|own| (Space::Type, own.clone())).chain(constructors);
        let is_same = *has_same_fields
            && !types::has_intervals(data, self)
            && names.all(|(space, own)| {
                self.names.spellings.of(space, &own) == as_written(&own.text, *dialect)
            });
        declaration.filter(|_| is_same).map(|(text, _)| text.to_owned())
    }
}

fn names_in<'a>(core: &Core, spellings: &'a Spellings, dialect: Dialect) -> Names<'a> {
    let signature = &core.signature;
    let scheme = signature
        .scheme
        .binders()
        .map(|(sort, index)| signature.scheme.binder_name(sort, index).clone());
    let globals = core.terms.values().filter_map(|term| match term {
        Term::Global(used, _) => Some(used.name.clone()),
        _ => None,
    });
    let functions = operations::functions_in(core, spellings);
    let locals = closures::local_names(core, spellings, dialect);
    Names::new(spellings, dialect, locals, scheme, globals, |name| functions.contains(name))
}

pub(super) fn item(
    content: &Content<'_>,
    original: &Original<'_>,
    spellings: &Spellings,
    emphasis: Emphasis,
) -> Result<Written, Error> {
    let refuse = |what: &str| Err(Foreign::Granule.lacks(what));
    let names = match content {
        Content::Data(data) => {
            let inner = data.variants.iter().flat_map(|own| {
                own.scheme.binders().map(|(sort, index)| own.scheme.binder_name(sort, index))
            });
            let parameters = data.parameters.iter().map(|own| &own.name).chain(inner).cloned();
            Names::of_parameters(spellings, original.dialect, parameters)
        }
        Content::Assumed(_) => return refuse("`assume`: each of its definitions has a body"),
        Content::Defined(core) => match core.signature.role {
            Role::Judgement => return refuse("`judgement`"),
            Role::Equation => return refuse("`equation`"),
            _ => names_in(core, spellings, original.dialect),
        },
    };
    let bare = if let Content::Data(data) = content { Some(data::no_scheme(data)) } else { None };
    let arena = Arena::new();
    let (layout, (lack, warnings, named)) = (&Layout::new(&arena), Default::default());
    let context = Context { names, layout, original, emphasis, lack, warnings, named };
    let (declaration, body) = match content {
        Content::Defined(core) => {
            // A pattern is written before its scope, which tells whether it must name its variables.
            if core.variables != Default::default() {
                TermWriter::new(&context, core).definition();
            }
            let (signature, body) = TermWriter::new(&context, core).definition();
            (render(signature), Some(render(body)))
        }
        Content::Data(data) => {
            let rewritten = render(data::declaration(
                &context,
                data,
                bare.as_ref().expect("it is a data type"),
            ));
            (context.unchanged(data).unwrap_or(rewritten), None)
        }
        Content::Assumed(_) => unreachable!("it was refused"),
    };
    if let Some(what) = context.lack.take() {
        return refuse(&what);
    }
    let (needs, warnings) = (context.names.needs.take(), context.warnings.take());
    let is_a_constant =
        matches!(content, Content::Defined(core) if evaluation::is_a_constant(core) );
    Ok(Written { declaration, body, needs, warnings, is_a_constant, ..Written::default() })
}
