//! Finds the grades of signatures that allow more than their bodies need.
//!
//! [`counts`] proposes a *change* to a parameter's grade. A change is kept only if a *trial* in a scratch compiler
//! finds no new error in the file, or in any source that imports it.

use graded_grades::{Ring, builtin};
use graded_hir::Part;
use graded_hir::core::counts::{self, Count};
use graded_hir::frontend::policy;
use graded_syntax::Span;
use graded_syntax::ast::{Arrow, Item, Type};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::check;
use crate::db::{Database, Db, SourceFile};
use crate::modules::graph::importers;
use crate::queries::{Definition, items};
use crate::{Compiler, Diagnostic, Edit, Range, apply_edits, editor, haskell};

/// How a source's definitions use their parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tightening {
    /// The source's errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// In source order, those of each definition that has a signature and no error. One whose grade has a
    /// variable is left out.
    pub parameters: Vec<ParameterUse>,
    /// Together they give each parameter its tighter grade, and keep the program well typed.
    pub edits: Vec<Edit>,
}

/// How one parameter is used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParameterUse {
    /// The definition's name.
    pub item: String,
    /// The first is number 1.
    pub number: usize,
    /// Its type in the signature.
    pub range: Range,
    /// The fewest uses in one call.
    pub least: u64,
    /// The most uses in one call, if there is a bound.
    pub most: Option<u64>,
    /// Those two in words, as in `exactly once` or `0..1 times`.
    pub usage: String,
    /// The grade that it can have instead, as in `%1` or `[0..1]`.
    pub tighter: Option<String>,
    /// Whether its use calls for a tighter grade, but the program would not check with that, or has an error that may hide why.
    pub is_held_back: bool,
}

/// A parameter in a signature. Its spans count from the start of the file.
pub(crate) struct Slot {
    pub(crate) ty: Span,
    pub(crate) notation: Notation,
}

/// Where and how a parameter's grade is written.
#[derive(Clone, Copy)]
pub(crate) enum Notation {
    /// It has none that can be changed.
    Fixed,
    /// What stands between the brackets of its box.
    InBox(Span),
    /// What follows the `%` of its arrow.
    OnArrow(Span),
    /// The empty span before an arrow of Haskell. Its only other grade is 1.
    BeforeArrow(Span),
}

/// The name of a definition, its slots, and how many arrows of its core come before them.
pub(crate) type Written = (SmolStr, Vec<Slot>, usize);

fn written(db: &dyn Db, definition: Definition<'_>) -> Option<Written> {
    let source = definition.file(db).source(db);
    if source.is_linked() {
        return haskell::signatures::slots(db, definition);
    }
    let site = definition.site(db);
    let (tree, start) = (
        definition.tree(db, Part::Signature)?,
        site.declaration.filter(|_| !site.is_inferred)?.start,
    );
    let (Item::Signature(declaration), nodes) = (&tree.item, &tree.nodes) else { return None };
    let (mut ty, mut slots) = (declaration.ty, Vec::new());
    while let Type::Function { from, arrow, to } = nodes[ty] {
        let at = nodes.span(from).shifted(start);
        let notation = match (arrow, nodes[from]) {
            (Arrow::Graded(grade), _) => Notation::OnArrow(nodes.span(grade).shifted(start)),
            (_, Type::Boxed(inner, _))
                if definition.setting(db).as_ref()?.language.family()
                    == graded_hir::Family::Linear =>
            {
                let after = nodes.span(inner).shifted(start).end as usize;
                let rest = source.text.get(after..at.end as usize).unwrap_or_default();
                let inside = rest
                    .find('[')
                    .zip(rest.rfind(']'))
                    .map(|(open, close)| after + open + 1..after + close);
                inside.map_or(Notation::Fixed, |own| Notation::InBox(own.into()))
            }
            _ => Notation::Fixed,
        };
        slots.push(Slot { ty: at, notation });
        ty = to;
    }
    Some((source.external(site.name.to_string()).into(), slots, 0))
}

/// A grade for a count that the ring can express. With `must_tell_ring`, a numeral would be read in another ring.
fn spelling(count: Count, ring: &Ring, must_tell_ring: bool) -> Option<String> {
    let (least, most) = (count.least(), count.most());
    Some(match ring {
        Ring::Base(own) if *own == builtin::interval() => {
            let unbounded = if must_tell_ring { "∞" } else { "Inf" };
            format!("{least}..{}", most.map_or(unbounded.to_owned(), |own| own.to_string()))
        }
        Ring::Base(own)
            if [builtin::lnl(), builtin::linearity()].contains(own) && must_tell_ring =>
        {
            ["Zero", "One"].get(most? as usize)?.to_string()
        }
        _ => most?.to_string(),
    })
}

#[derive(Clone)]
struct Change {
    /// Its place among the reported parameters.
    parameter: usize,
    edit: Edit,
    shown: String,
    count: Count,
}

struct Trials<'db> {
    db: &'db Database,
    file: SourceFile,
    /// It has the file, its importers, and their modules.
    scratch: Compiler,
    checked: Vec<SourceFile>,
    /// What the file needs before any change can be made.
    opening: Option<Edit>,
    errors: Option<usize>,
    kept: Vec<Change>,
}

impl<'db> Trials<'db> {
    fn new(db: &'db Database, file: SourceFile, checked: Vec<SourceFile>) -> Trials<'db> {
        let opening = file
            .source(db)
            .is_linked()
            .then(|| haskell::signatures::pragma_for_arrows(db, file))
            .flatten();
        let mut trials = Trials {
            db,
            file,
            scratch: Compiler::copy_of(db, &checked),
            checked,
            opening,
            errors: None,
            kept: Vec::new(),
        };
        trials.errors = trials.count_errors();
        trials
    }

    fn count_errors(&self) -> Option<usize> {
        let count = |own: &SourceFile| {
            self.scratch.read(&own.source(self.db).path, check::count_errors).ok()
        };
        let errors = self.checked.iter().map(count).sum();
        // The scratch compiler catches a cancellation of the outer one too, so raise it again.
        salsa::Database::unwind_if_revision_cancelled(self.db);
        errors
    }

    fn edits(&self, more: &[Change]) -> Vec<Edit> {
        let mut edits = Vec::from_iter(self.kept.iter().chain(more).map(|own| own.edit.clone()));
        edits.extend(self.opening.clone().filter(|_| !edits.is_empty()));
        edits.sort();
        // One signature may be that of several names.
        edits.dedup();
        edits
    }

    /// Keeps the changes if they do no harm.
    fn keeps(&mut self, changes: &[Change]) -> bool {
        let source = self.file.source(self.db);
        self.scratch
            .set_source(&source.path, apply_edits(source.text.as_bytes(), &self.edits(changes)));
        let is_harmless =
            self.count_errors().zip(self.errors).is_some_and(|(after, before)| after <= before);
        self.kept.extend(changes.iter().filter(|_| is_harmless).cloned());
        is_harmless
    }

    /// A group has the changes to definitions that call each other, and so may only work together.
    fn search(&mut self, groups: &[Vec<Change>]) {
        const MAX_LEFT_OUT: usize = 32;
        if groups.is_empty() || self.keeps(&groups.concat()) {
            return;
        }
        let [group] = groups else {
            let (callees, callers) = groups.split_at(groups.len() / 2);
            self.search(callees);
            return self.search(callers);
        };
        let without = |place: usize| [&group[..place], &group[place + 1..]].concat();
        if group.len() > 1
            && !(0..group.len().min(MAX_LEFT_OUT)).any(|place| self.keeps(&without(place)))
        {
            group.iter().for_each(|own| _ = self.keeps(std::slice::from_ref(own)));
        }
    }
}

/// The text of each item that has an error. No trial would notice if a change broke such an item further.
fn unchecked(db: &Database, file: SourceFile) -> Vec<&str> {
    db.infer_signatures(file);
    let (source, mut errors) = (file.source(db), check::check(db, file));
    errors.retain(Diagnostic::is_error);
    let symbols = if errors.is_empty() { Vec::new() } else { editor::symbols(db, file) };
    let text = |error: &Diagnostic| match symbols.iter().find(|own| error.item() == Some(&own.name))
    {
        Some(own) => own.body.map_or("", |own| {
            &source.text[source.offset(own.start) as usize..source.offset(own.end) as usize]
        }),
        None => &source.text,
    };
    errors.iter().map(text).collect()
}

fn mentions(text: &str, name: &str) -> bool {
    let is_inside = |letter: char| letter.is_alphanumeric() || "_'".contains(letter);
    if name.starts_with(is_inside) {
        text.split(|own| !is_inside(own)).any(|own| own == name)
    } else {
        text.contains(name)
    }
}

/// With `only`, just the parameters of that definition are reported, and only they and those of the definitions
/// that it is mutually recursive with are changed.
pub(crate) fn tighten(db: &Database, file: SourceFile, only: Option<&str>) -> Tightening {
    let (source, diagnostics) = (file.source(db), check::check(db, file));
    let held = Vec::from_iter(
        items(db, file).definitions.iter().filter_map(|own| Some((*own, own.core(db)?))),
    );
    let cores = Vec::from_iter(held.iter().map(|(_, own)| &**own));
    let order = counts::call_order(&cores);
    let counted = counts::parameters(&cores, &order);
    let (mut parameters, mut groups) = (Vec::new(), Vec::new());
    for group in order {
        let signed = Vec::from_iter(
            group.into_iter().filter_map(|own| Some((own, written(db, held[own].0)?))),
        );
        if only.is_some_and(|name| signed.iter().all(|(_, own)| own.0 != name)) {
            continue;
        }
        let mut changes = Vec::new();
        for (place, (item, slots, hidden)) in signed {
            let ring = cores[place].signature.ring();
            for (number, (slot, found)) in
                (1..).zip(slots.iter().zip(counted[place].iter().skip(hidden)))
            {
                let Some(allowed) = found.allowed else { continue };
                // If the body does not say, a trial can still show that one use is enough.
                let count = found.used.unwrap_or(Count::ONCE).rounded_to(ring);
                let grade = spelling(
                    count,
                    ring,
                    policy(source.dialect()).infers_semirings && !source.is_linked(),
                );
                let change = grade
                    .filter(|_| count != allowed && count.is_within(allowed))
                    .and_then(|grade| match slot.notation {
                        Notation::InBox(at) => Some((at, grade.clone(), format!("[{grade}]"))),
                        _ if source.is_linked() && count != Count::ONCE => None,
                        Notation::OnArrow(at) if grade.contains("..") => {
                            Some((at, format!("({grade})"), format!("%({grade})")))
                        }
                        Notation::OnArrow(at) => Some((at, grade.clone(), format!("%{grade}"))),
                        Notation::BeforeArrow(at) => {
                            let space = if source.text[..at.start as usize]
                                .ends_with(char::is_whitespace)
                            {
                                ""
                            } else {
                                " "
                            };
                            Some((at, format!("{space}%{grade} "), format!("%{grade}")))
                        }
                        Notation::Fixed => None,
                    });
                let used = found.used.unwrap_or(allowed);
                let is_held_back = change.is_some() && found.used.is_some();
                changes.extend(change.map(|(at, text, shown)| Change {
                    parameter: parameters.len(),
                    edit: Edit { range: source.range(at), text },
                    shown,
                    count: found.used.unwrap_or(count),
                }));
                let (item, range) = (item.to_string(), source.range(slot.ty));
                parameters.push(ParameterUse {
                    item,
                    number,
                    range,
                    least: used.least(),
                    most: used.most(),
                    usage: used.to_string(),
                    tighter: None,
                    is_held_back,
                });
            }
        }
        groups.push(changes);
    }
    let mut edits = Vec::new();
    if groups.iter().any(|own| !own.is_empty()) {
        let checked = importers(db, file);
        let doubtful = Vec::from_iter(checked.iter().flat_map(|own| unchecked(db, *own)));
        for group in &mut groups {
            group.retain(|own| {
                !doubtful.iter().any(|text| mentions(text, &parameters[own.parameter].item))
            });
        }
        groups.retain(|own| !own.is_empty());
        let mut trials = Trials::new(db, file, checked);
        let proposed = groups.concat();
        // A change may only work after a later one, as that to a signature of several names may.
        for _ in 0..2 {
            trials.search(&groups);
            let kept = FxHashSet::from_iter(trials.kept.iter().map(|own| own.edit.range));
            groups.iter_mut().for_each(|group| group.retain(|own| !kept.contains(&own.edit.range)));
            groups.retain(|own| !own.is_empty() && !kept.is_empty());
        }
        edits = trials.edits(&[]);
        for Change { parameter, shown, count, .. } in
            proposed.into_iter().filter(|own| edits.binary_search(&own.edit).is_ok())
        {
            let own = &mut parameters[parameter];
            own.is_held_back = false;
            (own.least, own.most, own.usage, own.tighter) =
                (count.least(), count.most(), count.to_string(), Some(shown));
        }
    }
    parameters.retain(|own| only.is_none_or(|name| own.item == name));
    parameters.sort_by_key(|own| own.range);
    Tightening { diagnostics, parameters, edits }
}
