//! Finds the translations that lead from one calculus to another.

pub(crate) mod follow;
pub(crate) mod map;

use graded_hir::lower::suggest::listed;
use graded_hir::{Calculus, Family, Features, Language};

use crate::{Method, Translation};

/// The calculus that a build translates into, and the options of that translation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Target {
    /// The calculus to translate into. With `None`, the source goes to the other family, by boxing
    /// or by the direct translation. A calculus that has no translation is built to itself.
    pub calculus: Option<Calculus>,
    /// Whether a direct translation keeps linear variables distinct from those of grade 1. It then
    /// turns a semiring `R` into `R * Linearity`: what was linear gets `(1, 1)`, and a grade `r`
    /// becomes `(r, Many)`.
    pub preserve_linearity: bool,
    /// Whether to exchange `A [r] -o B` and `A %r -> B`, as a person would. Otherwise the
    /// translation is the paper's literal one, which keeps every box or boxes every argument.
    pub idiomatic: bool,
}

impl Target {
    /// A literal translation into `calculus` that does not preserve linearity.
    pub fn to(calculus: Calculus) -> Target {
        Target { calculus: Some(calculus), ..Target::default() }
    }

    /// The same target, with [`Target::preserve_linearity`] set as given.
    pub fn preserving_linearity(self, preserve_linearity: bool) -> Target {
        Target { preserve_linearity, ..self }
    }

    /// The same target, with [`Target::idiomatic`] set as given.
    pub fn idiomatically(self, idiomatic: bool) -> Target {
        Target { idiomatic, ..self }
    }
}

/// The translations to apply, in order. Inclusions before, between and after them are implicit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    pub translations: Vec<Translation>,
    pub target: Language,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoRoute {
    pub message: String,
    pub help: Vec<String>,
}

fn is_included(small: Calculus, large: Calculus) -> bool {
    Language::from(large).includes(small.into())
}

/// The default target: where boxing or the direct method leads from `source`, or else `source`.
fn counterpart(source: Calculus) -> Calculus {
    let is_default = |row: &&Translation| matches!(row.method, Method::Boxing | Method::Direct);
    Translation::ALL
        .iter()
        .filter(is_default)
        .find(|row| row.from == source)
        .map_or(source, |row| row.to)
}

/// A route with the fewest translations. Ties go to one without continuation passing, and then to
/// the one with the fewest inclusions.
fn shortest(source: Calculus, target: Calculus) -> Option<Vec<Translation>> {
    let end = |path: &[Translation]| path.last().map_or(source, |last| last.to);
    let cost = |path: &&Vec<Translation>| {
        let ends = [source].into_iter().chain(path.iter().map(|step| step.to));
        let starts = path.iter().map(|step| step.from).chain([target]);
        let inclusions = ends.zip(starts).filter(|(end, start)| end != start).count();
        (path.iter().any(|step| step.method == Method::Continuations), inclusions)
    };
    let mut paths: Vec<Vec<Translation>> = vec![Vec::new()];
    while !paths.is_empty() {
        if let Some(best) =
            paths.iter().filter(|path| is_included(end(path), target)).min_by_key(cost)
        {
            return Some(best.clone());
        }
        let longer = |path: &Vec<Translation>| {
            let is_new =
                |next: &Translation| next.to != source && path.iter().all(|s| s.to != next.to);
            let steps = Translation::ALL
                .iter()
                .filter(|next| is_included(end(path), next.from) && is_new(next));
            steps.map(|next| [path.as_slice(), &[*next]].concat()).collect::<Vec<_>>()
        };
        paths = paths.iter().flat_map(longer).collect();
    }
    None
}

impl Route {
    pub fn find(source: Language, target: Target) -> Result<Route, NoRoute> {
        let calculus = target.calculus.unwrap_or_else(|| counterpart(source.calculus));
        let mut translations = match (source.calculus, calculus) {
            // There is no literal route, but an idiomatic one needs no push for a match at grade 1.
            // So take translation 8, and let it refuse each definition that does need a push.
            (Calculus::GradedModalCore, Calculus::LinearCore) if target.idiomatic => {
                let with_pushes = shortest(source.calculus, Calculus::LinearPushCore);
                with_pushes
                    .into_iter()
                    .flatten()
                    .map(|step| Translation { to: calculus, ..step })
                    .collect()
            }
            _ => shortest(source.calculus, calculus).ok_or_else(|| refusal(source, calculus))?,
        };
        if let Some(step) = translations.iter().find(|step| !carries(source, step)) {
            let message = format!(
                "`{}` with `{}` has no translation to `{calculus}`",
                source.calculus,
                Language::GENERAL_UNBOX
            );
            let why = format!(
                "translation {} ({}) turns a box into a function, and nothing can scale the grade \
                 in a function's type as `let %s [x]` does that of a box",
                step.number,
                step.method.name()
            );
            return Err(NoRoute { message, help: vec![why, offer(source)] });
        }
        if target.preserve_linearity {
            translations.iter_mut().for_each(|step| *step = step.keeping_linearity());
        }
        if let Some(first) = translations.first_mut() {
            first.is_idiomatic = target.idiomatic && first.has_idiomatic_form();
        }
        Ok(Route { translations, target: source.with_calculus(calculus) })
    }

    /// `first`, and then this route.
    pub fn after(&self, first: &Route) -> Route {
        Route {
            translations: [&first.translations[..], &self.translations].concat(),
            target: self.target,
        }
    }

    /// The family that its idiomatic translation starts from, if it has one.
    pub fn idiomatic_source(&self) -> Option<Family> {
        Some(self.translations.iter().find(|step| step.is_idiomatic)?.source_family())
    }

    pub fn is_idiomatic(&self) -> bool {
        self.translations.iter().any(|step| step.is_idiomatic)
    }

    /// The first translation that can only be literal.
    pub fn without_idiomatic_form(&self) -> Option<Translation> {
        self.translations.iter().copied().find(|step| !step.has_idiomatic_form())
    }

    /// Whether linear variables of the source can no longer be told from those of grade 1.
    pub fn loses_linearity(&self, source: Language) -> bool {
        let keeps = |step: &Translation| step.method == Method::KeepLinearity;
        source.family() == Family::Linear
            && self.target.family() == Family::Graded
            && !self.translations.iter().any(keeps)
    }

    /// A summary such as `GradedModalBase -> LinearBase -> GradedBase (5, 2)`.
    pub fn describe(&self, source: Language) -> String {
        let Some(last) = self.translations.last() else {
            return format!("{} -> {} (inclusion)", source.calculus, self.target.calculus);
        };
        let stops: Vec<&str> = self.translations.iter().map(|step| step.to.name()).collect();
        let numbers: Vec<String> =
            self.translations.iter().map(|step| step.number.to_string()).collect();
        let kept = if last.method == Method::KeepLinearity && last.number != 4 {
            ", linearity kept"
        } else {
            ""
        };
        let style = if self.is_idiomatic() { ", idiomatic" } else { "" };
        format!(
            "{} -> {} ({}{kept}{style})",
            source.calculus,
            stops.join(" -> "),
            numbers.join(", ")
        )
    }

    /// The default route to the other family, followed by the default route back.
    pub fn round_trip(source: Language) -> Option<Route> {
        let there = Route::find(source, Target::default()).ok()?;
        let back = Route::find(there.target, Target::default()).ok()?;
        let translations = [there.translations, back.translations].concat();
        (!translations.is_empty()).then_some(Route { translations, target: back.target })
    }
}

/// Whether `step` can translate the source's extensions. `GeneralUnbox` needs boxes in the target.
fn carries(source: Language, step: &Translation) -> bool {
    !source.has(Features::GENERAL_UNBOX) || Language::from(step.to).has(Features::BOXES)
}

fn offer(source: Language) -> String {
    let has_route = |target: &&Calculus| {
        shortest(source.calculus, **target)
            .is_some_and(|path| path.iter().all(|s| carries(source, s)))
    };
    format!("this file can be built to {}", listed(Calculus::ALL.iter().filter(has_route)))
}

fn refusal(source: Language, target: Calculus) -> NoRoute {
    let lacks = |feature: Features| source.has(feature) && !Language::from(target).has(feature);
    let message = format!("there is no translation from `{}` to `{target}`", source.calculus);
    let help = if [source.family(), Language::from(target).family()].contains(&Family::Cartesian) {
        vec!["`CartesianBase` has no translation in either direction".to_owned(), offer(source)]
    } else if lacks(Features::FORALL) {
        vec!["no other calculus has first-class `forall`".to_owned(), offer(source)]
    } else if lacks(Features::DATA) {
        vec![format!("`{target}` has no pairs, sums or unit"), offer(source)]
    } else {
        let why = match source.family() {
            Family::Graded => "a pair at grade `r` gives both of its parts at grade `r`",
            _ => "`pushPair` moves a box into a pair",
        };
        let mut help = vec![
            format!(
                "here {why}, but `{target}` has no term of type `(A * B) [r] -o A [r] * B [r]`"
            ),
            "`LinearPushCore` adds just that: build with `--to LinearPushCore`".to_owned(),
        ];
        if source.family() == Family::Graded {
            help.push(
                "with `--idiomatic`, a program that matches only at grade 1 needs no push"
                    .to_owned(),
            );
        }
        help
    };
    NoRoute { message, help }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(source: impl Into<Language>, target: Target) -> Option<Vec<u8>> {
        let route = Route::find(source.into(), target).ok()?;
        Some(route.translations.iter().map(|step| step.number).collect())
    }

    #[test]
    fn every_pair_of_calculi_takes_its_route() {
        let cell = |source: Calculus, target: Calculus| match numbers(source, Target::to(target)) {
            None => "-".to_owned(),
            Some(numbers) if numbers.is_empty() => "=".to_owned(),
            Some(numbers) => numbers.iter().map(u8::to_string).collect(),
        };
        let row = |source: &Calculus| {
            Calculus::ALL.iter().map(|target| cell(*source, *target)).collect::<Vec<_>>().join(" ")
        };
        let rows: Vec<String> = Calculus::ALL.iter().map(row).collect();
        let expected = [
            "= = = 2 3 3 6 -",
            "- = = - - 7 - -",
            "- - = - - 9 - -",
            "1 1 1 = = = = -",
            "5 5 5 52 = = 56 -",
            "- - 8 - - = - -",
            "- - - - - - = -",
            "- - - - - - - =",
        ];
        assert_eq!(rows, expected);
    }

    #[test]
    fn the_default_is_the_counterpart() {
        let defaults =
            Calculus::ALL.iter().map(|source| numbers(*source, Target::default()).unwrap());
        let expected = [&[3][..], &[7], &[9], &[1], &[5], &[8], &[], &[]];
        assert_eq!(defaults.collect::<Vec<_>>(), expected);
        let preserving = Target::default().preserving_linearity(true);
        assert_eq!(numbers(Calculus::LinearBase, preserving), Some(vec![4]));
    }

    #[test]
    fn general_unboxing_needs_boxes_in_the_target() {
        let source =
            Language { extensions: Features::GENERAL_UNBOX, ..Calculus::LinearBase.into() };
        assert_eq!(numbers(source, Target::to(Calculus::GradedBase)), None);
        assert_eq!(numbers(source, Target::to(Calculus::GradedPolyBase)), None);
        assert_eq!(numbers(source, Target::default()), Some(vec![3]));
    }
}
