//! Translates a definition by each step of a route in turn.

use crate::translation::Method;
use std::sync::Arc;

use graded_grades::Ring;
use graded_hir::core::{Core, Term, TermId};
use graded_hir::kernel::{self, Violation};
use graded_hir::types::data::DataType;
use graded_hir::{Anchor, Error, Features, Signature};
use graded_syntax::Code;

use crate::idiomatic::{self, KeptBoxes};
use crate::methods::builder::Origins;
use crate::{Route, Translation};

/// Why a definition has no translation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Obstacle {
    /// The source term to point at, if the error's own anchor is only the definition's name.
    pub term: Option<TermId>,
    pub error: Error,
}

impl From<Error> for Obstacle {
    fn from(error: Error) -> Obstacle {
        Obstacle { term: None, error }
    }
}

impl Translation {
    fn apply(self, source: &Core, kept: KeptBoxes<'_>) -> Result<(Core, Origins), Obstacle> {
        match self.is_idiomatic {
            true => idiomatic::core(self, source, kept),
            false => Ok(self.core_with_origins(source)),
        }
    }
}

impl Route {
    pub fn ring(&self, ring: &Ring) -> Ring {
        self.translations.iter().fold(ring.clone(), |ring, step| step.ring(&ring))
    }

    pub fn signature(&self, signature: &Arc<Signature>, kept: KeptBoxes<'_>) -> Arc<Signature> {
        self.translations.iter().fold(signature.clone(), |own, step| match step.is_idiomatic {
            true => idiomatic::signature(*step, &own, kept),
            false => step.signature(&own),
        })
    }

    pub fn data_type(&self, data: &Arc<DataType>, kept: KeptBoxes<'_>) -> Arc<DataType> {
        self.translations.iter().fold(data.clone(), |own, step| match step.is_idiomatic {
            true => idiomatic::data_type(*step, &own, kept),
            false => step.data_type(&own),
        })
    }

    /// Follows the route, with the kernel's check after each translation.
    pub fn core(&self, source: &Core, kept: KeptBoxes<'_>) -> Result<Core, Obstacle> {
        self.follow(source, kept, |core| {
            if annotation_weight(core) > MAX_ANNOTATION_WEIGHT {
                let message = "the types in the translation of this definition grow too large";
                let help = "split it into smaller definitions, or choose a target with boxes";
                return Err(Error::new(Code::TooLarge, message, Anchor::Name, "").help(help));
            }
            kernel::check(core).map_err(|violation| match violation {
                Violation::OTHER_SEMIRING if core.language.has(Features::SHARED) => {
                    let message = "this uses a definition of another semiring, whose translation \
                                   no longer serves in all";
                    Error::new(Code::NoTranslation, message, Anchor::Name, "")
                        .help("give both definitions grades of one semiring")
                }
                Violation::RESOURCE => {
                    let message = format!(
                        "in `{}` a value of grade 1 may be copied or dropped, so the translation \
                         could not guard the resources here",
                        core.signature.ring()
                    );
                    Error::new(Code::NoTranslation, message, Anchor::Name, "")
                        .help("use a semiring that counts, or build with `--keep-linearity`")
                }
                _ if core.features().contains(Features::MIXED) => {
                    let message = "this has grades of several semirings, which its translation \
                                   cannot keep apart";
                    Error::new(Code::NoTranslation, message, Anchor::Name, "")
                        .help("give each semiring a definition of its own")
                }
                _ => violation.report("a translation"),
            })
        })
    }

    /// As [`Route::core`] but with no check by the kernel, so call that first. Also gives the
    /// source term that each term of the result comes from.
    pub fn core_with_origins(&self, source: &Core, kept: KeptBoxes<'_>) -> Option<(Core, Origins)> {
        let start = (source.clone(), source.terms.iter().map(|(term, _)| (term, term)).collect());
        let (core, origins) = self.translations.iter().try_fold(
            start,
            |(core, earlier): (Core, Origins), step| {
                let (next, origins) = step.apply(&core, kept).ok()?;
                let through =
                    |(term, origin): (TermId, &TermId)| Some((term, *earlier.get(*origin)?));
                Some((next, origins.iter().filter_map(through).collect()))
            },
        )?;
        Some((Core { language: self.target, ..core }, origins))
    }

    pub(crate) fn follow(
        &self,
        source: &Core,
        kept: KeptBoxes<'_>,
        check: impl Fn(&Core) -> Result<(), Error>,
    ) -> Result<Core, Obstacle> {
        let mut translated: Option<Core> = None;
        for step in &self.translations {
            let before = translated.as_ref().unwrap_or(source);
            if step.method == Method::KeepLinearity
                && before.language.has(Features::MIXED)
                && before.features().contains(Features::MIXED)
            {
                let message = "this has grades of several semirings, so linearity cannot be kept \
                               as one more factor";
                return Err(Error::new(Code::NoTranslation, message, Anchor::Name, "")
                    .help("build it without `--preserve-linearity`")
                    .into());
            }
            let (core, _) = step.apply(before, kept)?;
            check(translated.insert(core))?;
        }
        let mut core = translated.unwrap_or_else(|| source.clone());
        if core.language != self.target {
            core.language = self.target;
            check(&core)?;
        }
        Ok(core)
    }
}

/// The limit on [`annotation_weight`]. Translations 2 and 6 repeat a type at each subterm, so their
/// output is quadratic in the depth of a type.
const MAX_ANNOTATION_WEIGHT: u64 = 200_000_000;

/// Estimates the cost of checking and printing the types in a core. A type argument weighs more
/// than a lambda's parameter, as it must always be printed.
fn annotation_weight(core: &Core) -> u64 {
    let weight = |term: &Term| match term {
        Term::Lambda(local, _) => u64::from(core.locals[*local].ty.size()),
        Term::TypeApply(_, ty) => 50 * u64::from(ty.size()),
        _ => 0,
    };
    core.terms.values().map(weight).sum()
}
