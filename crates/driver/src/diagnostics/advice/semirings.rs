//! Finds the semirings under which a definition with a grade error would check.
//!
//! `map [f] xs` fails under `Nat`, which has no grade for "any number of times", and checks under
//! `Linearity`. Such a definition is a *suspect*. A *trial* checks the file again with another
//! `semiring` line, in a scratch compiler. A semiring is suggested if it *mends* the suspect: the
//! suspect then checks, and so does every definition of the file that did before.

use std::collections::BTreeMap;

use graded_grades::{Base, Ring, builtin};
use graded_hir::frontend::policy;
use graded_hir::lower::suggest::listed;
use graded_hir::outline::{EntryKind, Outline};
use graded_hir::{Part, Role};
use graded_syntax::{Code, Diagnostic, Kind, Span, ast};

use crate::Compiler;
use crate::commands::check::errors_of;
use crate::db::{Db, SourceFile};
use crate::diagnostics::Located;
use crate::modules::graph::files_of;
use crate::queries::{self, Definition, items};

/// A larger program, counting its modules, gets no trials: they would delay the diagnostics.
const MAX_BYTES: usize = 300_000;
/// The most `semiring` lines of one file that are tried.
const MAX_SECTIONS: usize = 4;

/// The items under one `semiring` line, and how to put them under another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Section {
    /// The `semiring` line to replace, or an empty span at the end of the line to insert one below.
    at: Span,
    /// How the help text describes `at`.
    described: String,
}

impl Section {
    fn around(outline: &Outline, offset: u32) -> Option<Section> {
        outline.entries.iter().rev().filter(|own| own.span.end <= offset).find_map(|entry| {
            let below = Span { start: entry.span.end, end: entry.span.end };
            let (at, described) = match &entry.kind {
                EntryKind::Semiring(ring) => {
                    (entry.span, format!("in the place of `semiring {ring}`"))
                }
                EntryKind::NewSemiring(ring) => {
                    (below, format!("below the declaration of `{ring}`"))
                }
                EntryKind::Extension(name) => (below, format!("below `extension {name}`")),
                EntryKind::Calculus => (below, "below the `calculus` line".to_owned()),
                _ => return None,
            };
            Some(Section { at, described })
        })
    }

    /// The text to put at `self.at` to select `semiring`.
    fn line(&self, semiring: &Base) -> String {
        format!(
            "{}semiring {}",
            if self.at.start == self.at.end { "\n" } else { "" },
            semiring.name()
        )
    }
}

fn may_be_the_semirings_fault(error: &Diagnostic<Span>) -> bool {
    error.is_error() && error.code.kind() == Kind::Grade
        || [Code::NotAGrade, Code::OtherSemiring].contains(&error.code)
}

pub(super) fn advise(db: &dyn Db, file: SourceFile, errors: &mut [Located]) {
    let (source, outline) = (file.source(db), &items(db, file).outline);
    if policy(source.dialect()).infers_semirings || source.text.len() > MAX_BYTES {
        return;
    }
    // For each section, maps a suspect's index to the index in `errors` of its first such error.
    let mut suspects: BTreeMap<Section, BTreeMap<usize, usize>> = BTreeMap::new();
    for (place, (item, error)) in
        errors.iter().enumerate().filter(|(_, (_, own))| may_be_the_semirings_fault(own))
    {
        let index = item.as_ref().and_then(|name| outline.values.get(name));
        if let Some((index, section)) =
            index.zip(Section::around(outline, error.labels[0].at.start))
        {
            suspects.entry(section).or_default().entry(*index).or_insert(place);
        }
    }
    let size = || files_of(db, file).map(|own| own.source(db).text.len()).sum::<usize>();
    if suspects.is_empty() || size() > MAX_BYTES {
        return;
    }
    let trials = Trials::new(db, file);
    for (section, suspects) in suspects.iter().take(MAX_SECTIONS) {
        let indices = Vec::from_iter(suspects.keys().copied());
        let ring = outline.definitions[indices[0]].ring.clone();
        let calls_itself = |index: &usize| {
            let own = items(db, file).definitions[*index];
            queries::references(db, own).iter().any(|(_, name)| name == own.name(db))
        };
        // A recursive definition may have no correct finite count, so if all suspects are
        // recursive, a semiring need only tell 1 from 2.
        let largest = largest_numeral(db, file, ring.as_ref())
            .min(if indices.iter().all(calls_itself) { 1 } else { u64::MAX });
        // Under `Linearity`, `[2]` is just `Many`, which would hide a miscount. So such a semiring
        // is tried only on suspects that are also mended by one that tells `largest` from
        // `largest + 1`.
        // `Level`, `OOZ` and `LNL` are Granule's, and mend nothing that a more familiar one does not.
        let candidates = file.workspace(db).registry(db).iter().filter(|own| {
            Some(Ring::Base((*own).clone())) != ring
                && ![
                    builtin::trivial(),
                    builtin::any(),
                    builtin::level(),
                    builtin::ooz(),
                    builtin::lnl(),
                ]
                .contains(own)
        });
        let (counting, others): (Vec<&Base>, Vec<&Base>) =
            candidates.partition(|own| counts_past(own, largest));
        let mut mending: BTreeMap<usize, Vec<&Base>> = BTreeMap::new();
        for semiring in counting {
            for index in trials.mended(section, semiring, &indices) {
                mending.entry(index).or_default().push(semiring);
            }
        }
        let indices = Vec::from_iter(mending.keys().copied());
        for semiring in others.into_iter().filter(|_| !indices.is_empty()) {
            for index in trials.mended(section, semiring, &indices) {
                mending.entry(index).or_default().push(semiring);
            }
        }
        for (index, place) in
            suspects.iter().filter(|(own, _)| !mending.contains_key(own) && calls_itself(own))
        {
            let error = &mut errors[*place].1;
            let is_a_count = [Code::GradeMismatch, Code::ArmsDiffer].contains(&error.code);
            // With indices, recursion can be counted.
            let signature = &queries::signature(db, items(db, file).definitions[*index]).value;
            let has_indices = signature
                .as_ref()
                .is_some_and(|own| own.scheme.features().contains(graded_hir::Features::INDEXED));
            let unbounded =
                ring.as_ref().and_then(any_number_of_uses).filter(|_| is_a_count && !has_indices);
            let name = &outline.definitions[*index].name;
            error.help.extend(unbounded.map(|grade| {
                format!(
                    "`{name}` calls itself, so no count may be enough; {grade} allows any number \
                     of uses"
                )
            }));
        }
        for (index, semirings) in mending {
            let (error, line) = (&mut errors[suspects[&index]].1, section.line(semirings[0]));
            let names = listed(semirings.iter().map(|own| own.name()));
            error.help.push(format!(
                "this checks under {names}: write `{}` {}",
                line.trim(),
                section.described
            ));
            error.fix.get_or_insert_with(|| {
                graded_syntax::Label { at: section.at, message: line }.into()
            });
        }
    }
}

/// Advice on how to write "any number of uses", for a file whose semiring counts.
fn any_number_of_uses(ring: &Ring) -> Option<&'static str> {
    match ring {
        Ring::Base(own) if *own == builtin::interval() => Some("the grade `0..Inf`"),
        Ring::Base(own) if [builtin::nat(), builtin::nat_leq()].contains(own) => {
            Some("under `semiring Linearity`, the grade `Many`")
        }
        _ => None,
    }
}

/// The largest numeral in a grade of the file's definitions over `ring`.
fn largest_numeral(db: &dyn Db, file: SourceFile, ring: Option<&Ring>) -> u64 {
    let items = items(db, file);
    let all = items.outline.definitions.iter().zip(&items.definitions);
    let under = all.filter(|(site, _)| site.ring.as_ref() == ring);
    let trees = under.flat_map(|(_, own)| Part::BOTH.map(|part| own.tree(db, part))).flatten();
    let largest = trees.filter_map(|tree| {
        let numerals = tree.nodes.all().filter_map(|(_, grade)| match grade.kind {
            ast::Grade::Numeral(word) => Some(tree.nodes[word].parse().unwrap_or(u64::MAX)),
            _ => None,
        });
        numerals.max()
    });
    largest.max().unwrap_or(0)
}

fn counts_past(semiring: &Base, count: u64) -> bool {
    let own = semiring.numeral(&count.into());
    semiring.add(&own, &semiring.one()) != own
}

/// Whether it has no error, and no error elsewhere keeps it from being checked.
fn checks(db: &dyn Db, definition: Definition<'_>) -> bool {
    let has_no_term = matches!(definition.site(db).role, Role::Data | Role::Assumed);
    !errors_of(db, definition).iter().any(|(_, own)| own.is_error())
        && (has_no_term || queries::core(db, definition).is_ok())
}

struct Trials<'db> {
    db: &'db dyn Db,
    file: SourceFile,
    /// A separate compiler, loaded with the file and its modules.
    scratch: Compiler,
    /// The indices of the definitions that check under the original semirings.
    sound: Vec<usize>,
}

impl<'db> Trials<'db> {
    fn new(db: &'db dyn Db, file: SourceFile) -> Trials<'db> {
        let scratch = Compiler::copy_of(db, &[file]);
        let definitions = &items(db, file).definitions;
        let sound = (0..definitions.len()).filter(|own| checks(db, definitions[*own])).collect();
        Trials { db, file, scratch, sound }
    }

    /// Runs one trial, and returns the suspects that `semiring` mends.
    fn mended(&self, section: &Section, semiring: &Base, suspects: &[usize]) -> Vec<usize> {
        let (source, before) = (self.file.source(self.db), items(self.db, self.file));
        let mut text = source.text.clone();
        text.replace_range(section.at.range(), &section.line(semiring));
        self.scratch.set_source(&source.path, text);
        let trial = self.scratch.read(&source.path, |db, file| {
            let after = items(db, file);
            let holds = |index: &usize| {
                self.db.unwind_if_revision_cancelled();
                after.definitions.get(*index).is_some_and(|own| checks(db, *own))
            };
            let mended: Vec<usize> = suspects.iter().copied().filter(holds).collect();
            let is_harmless = || {
                after.outline.errors.len() <= before.outline.errors.len()
                    && self.sound.iter().all(holds)
            };
            if !mended.is_empty() && is_harmless() { mended } else { Vec::new() }
        });
        // `scratch.read` catches a cancellation of the outer database too, so raise it again.
        self.db.unwind_if_revision_cancelled();
        trial.unwrap_or_default()
    }
}
