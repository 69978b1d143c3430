//! Granule's files. This compiler reads them back, and each definition that fails is written again
//! with more annotations. If it fails with those too, it is refused.

use graded_hir::outline::EntryKind;
use graded_hir::types::data::BOOL;
use graded_hir::{Anchor, Error, Family, GlobalName};
use graded_syntax::Code;
use rustc_hash::FxHashMap;

use super::resources::ALLOCATORS;
use crate::emit::comments::CommentStyle;
use crate::emit::names::Needs;
use crate::emit::selection::Selection;
use crate::emit::sheet::{ItemText, Sheet};
use crate::emit::{File, ItemId, Output, Part, Project, Subject, Variant, is_all_granule};
use graded_hir::{Features, Space};
use graded_syntax::Dialect;

const GRADED: &str = "GradedBase";

/// An error found by reading the output back.
pub struct Fault {
    /// The index of its file.
    pub file: usize,
    pub item: Option<String>,
    pub code: &'static str,
    pub message: String,
}

pub(in crate::emit) fn files(project: &Project<'_>) -> Output {
    let (mut variants, mut refused) =
        (FxHashMap::<ItemId, Variant>::default(), FxHashMap::default());
    loop {
        let selection = project.select(|id| match refused.get(&id) {
            Some(refusal) => Some(Err(refusal)),
            None => {
                let variant = variants.get(&id).cloned().unwrap_or_default();
                project.items.written(id, &variant).map(Result::as_ref)
            }
        });
        if selection.has_error() {
            return Output { files: Vec::new(), reports: selection.reports };
        }
        let (files, mut reports) = (Writer::new(project, &selection).files(), selection.reports);
        let last = Subject::Module(project.modules.len() - 1);
        let faults = project.items.read_back(&files).unwrap_or_else(|reason| {
            let message = format!("the output could not be checked again: {reason}");
            reports.push((last, Error::new(Code::Internal, message, Anchor::Name, "")));
            Vec::new()
        });
        if faults.is_empty() {
            return Output { files, reports };
        }
        let before = variants.clone();
        for (fault, culprit) in faults.iter().zip(culprits(project, &files, &faults)) {
            let subject =
                fault.item.as_ref().map_or("the output".to_owned(), |own| format!("`{own}`"));
            let message = format!("Granule would not accept {subject}: {}", fault.message);
            let error = Error::new(Code::CannotWrite, message, Anchor::Name, "");
            let Some(id) = culprit else {
                return Output { files, reports: vec![(last, error)] };
            };
            let variant = variants.entry(id).or_default();
            match fault.code == Code::NotPushable.name() {
                true => variant.emphasis.pushable = true,
                false => variant.emphasis.annotations = true,
            }
            if before.get(&id) == Some(variant) {
                refused.entry(id).or_insert(error);
            }
        }
    }
}

/// The definition of the source that each fault is in.
fn culprits(project: &Project<'_>, files: &[File], faults: &[Fault]) -> Vec<Option<ItemId>> {
    let mut by_name = FxHashMap::default();
    for (place, file) in files.iter().enumerate() {
        let modules = file.module.into_iter().flat_map(|module| project.contents(module));
        for id in modules.flat_map(|module| project.items_of(module)) {
            let (space, name) = &project.modules[id.module].item_name(id.index);
            by_name.insert((place, project.spellings.of(*space, name)), id);
        }
    }
    let find = |fault: &Fault| by_name.get(&(fault.file, fault.item.as_ref()?.into())).copied();
    faults.iter().map(find).collect()
}

struct Writer<'a> {
    project: &'a Project<'a>,
    selection: &'a Selection<'a>,
    /// The declarations of `Bool` in the sources. Each native module may have one, but Granule
    /// allows only one in a program.
    bools: Vec<ItemId>,
}

impl<'a> Writer<'a> {
    fn new(project: &'a Project<'a>, selection: &'a Selection<'a>) -> Writer<'a> {
        let declaration = |(module, own): (usize, &crate::emit::Module<'_>)| {
            Some(ItemId { module, index: *own.outline.values.get(BOOL)? })
        };
        let bools = project.modules.iter().enumerate().filter_map(declaration);
        Writer {
            project,
            selection,
            bools: bools.filter(|id| selection.written.contains_key(id)).collect(),
        }
    }

    /// The one declaration of `Bool` to keep. With `None`, `Bool` is added as a helper.
    fn own_bool(&self) -> Option<ItemId> {
        let is_seen_by_all = self.project.is_bundled || is_all_granule(self.project.modules);
        self.bools.last().copied().filter(|_| is_seen_by_all)
    }

    fn pragma(&self) -> Option<String> {
        (self.project.family == Family::Graded).then(|| format!("language {GRADED}"))
    }

    /// The line that a native module needs, for `gr` to treat its resources as it does.
    fn strategy(&self, module: usize) -> Option<String> {
        let language = self.project.modules[module]
            .outline
            .language
            .filter(|own| own.dialect != Dialect::Granule)?;
        let pragma = match language.has(Features::BY_VALUE) {
            true => language.has(Features::UNSAFE_PROMOTION).then_some("UnsafePromotion"),

            false => language
                .features()
                .intersects(Features::SESSIONS | Features::UNIQUENESS)
                .then_some("CBN"),
        };
        Some(format!("language {}", pragma?))
    }

    fn files(&self) -> Vec<File> {
        let project = self.project;
        // Granule has one scope for all modules, so the helpers go into a single module.
        let wish = if project.family == Family::Graded { "GradedSupport" } else { "LinearSupport" };
        let (support, mut shared, mut files) =
            (project.unused_module_name(wish), Needs::default(), Vec::new());
        for module in project.sheets() {
            let needs = project.needs(module, self.selection);
            let mut additions = self.helpers(&needs);
            if !project.is_bundled && !additions.is_empty() {
                shared.extend(&needs);
                additions = vec![format!("import {support}")];
            }
            let (name, text) =
                (project.modules[module].name.clone(), self.text(module, additions, &needs));
            files.push(File { module: Some(module), name, text });
        }
        // Include the unused helpers too: another program built into the same folder shares this
        // file.
        if !self.helpers(&shared).is_empty() {
            shared.helpers.extend(["K", "Sum"]);
            if self.own_bool().is_none() {
                shared.items.insert(GlobalName::built_in(BOOL));
                shared.helpers.extend(["and", "or"]);
            }
        }
        let helpers = self.helpers(&shared);
        if !helpers.is_empty() {
            let blocks: Vec<String> = self.pragma().into_iter().chain(helpers).collect();
            files.push(File { module: None, name: support, text: blocks.join("\n\n") + "\n" });
        }
        files
    }

    fn text(&self, module: usize, additions: Vec<String>, needs: &Needs) -> String {
        let project = self.project;
        let pragmas = |module: usize| {
            project.modules[module].outline.entries.iter().filter_map(|entry| match &entry.kind {
                EntryKind::Pragma(name) if name != GRADED => Some(format!("language {name}")),
                _ => None,
            })
        };
        let mut opening = Vec::from_iter(self.pragma().into_iter().chain(self.strategy(module)));
        // A `language` line of an imported module holds for the whole program.
        for line in project.contents(module).flat_map(pragmas) {
            if !opening.contains(&line) && pragmas(module).all(|own| own != line) {
                opening.push(line);
            }
        }
        let is_opening = |kind: &EntryKind| {
            matches!(kind, EntryKind::Pragma(name) if name == GRADED)
                || *kind == EntryKind::Calculus
        };
        let header_line = |part: &Part<'_>, imported: Option<usize>| match part.entry.kind {
            EntryKind::Pragma(_) | EntryKind::Module => Some(part.source.to_owned()),
            _ => imported.map(|own| format!("import {}", project.modules[own].name)),
        };
        let item = |id: ItemId| {
            let is_kept = !self.bools.contains(&id) || self.own_bool() == Some(id);
            let written = self
                .selection
                .written
                .get(&id)
                .filter(|own| is_kept && !own.declaration.is_empty())?;
            let (declaration, body) = (written.declaration.clone(), written.body.clone());
            Some(ItemText { declaration, body, further: Vec::new() })
        };
        let sheet = Sheet {
            module,
            style: CommentStyle::Granule,
            opening: (!opening.is_empty()).then(|| opening.join("\n")),
            is_opening: &is_opening,
            header_line: &header_line,
            additions,
            opaque: &|name: &GlobalName| {
                format!("data {} where", project.spellings.of(Space::Type, name))
            },
            item: &item,
            postponed: &|own| match project.modules[own].dialect {
                Dialect::Granule => Vec::new(),
                _ => super::evaluation::postponed(project, self.selection, own),
            },
            closing: Vec::new(),
        };
        project.lay_out(&sheet, needs)
    }

    /// The declarations of the needed helpers, which the native syntax has built in.
    fn helpers(&self, needs: &Needs) -> Vec<String> {
        let (spellings, mut helpers) = (self.project.spellings, Vec::new());
        let needed =
            |wish: &'static str| needs.helpers.contains(wish).then(|| spellings.helper(wish));
        if needs.items.contains(&GlobalName::built_in(BOOL)) && self.own_bool().is_none() {
            helpers.push("data Bool = False | True".to_owned());
        }
        helpers.extend(needed("K").map(|name| format!("data {name} where")));
        for universe in needs.universes.iter().map(|own| &spellings.universes[own]) {
            helpers.push(format!("data {} = {}", universe.name, universe.members.join(" | ")));
        }
        if ["Sum", "Inj1", "Inj2"].into_iter().any(|own| needed(own).is_some()) {
            let [sum, left, right] = ["Sum", "Inj1", "Inj2"].map(|own| spellings.helper(own));
            helpers.push(format!("data {sum} a b = {left} a | {right} b"));
        }
        for (wish, decisive, other) in [("and", "False", "True"), ("or", "True", "False")] {
            helpers.extend(needed(wish).map(|name| {
                format!(
                    "{name} : Bool -> Bool -> Bool\n{name} {other} b = b;\n{name} {decisive} \
                     False = {decisive};\n{name} {decisive} True = {decisive}"
                )
            }));
        }
        // Granule cannot stop with a message, but `readInt` fails on any that starts so.
        helpers.extend(needed("abort").map(|name| {
            format!(
                "{name} : forall {{a : Type}} . String -> a\n{name} reason =\n  case readInt \
                 (stringAppend \"error: \" reason) of 0 -> {name} \"\""
            )
        }));
        helpers.extend(needed("Held").map(|held| {
            let release = spellings.helper("release");
            format!(
                "-- A function in a constructor is safe from `gr`'s substitution.\ndata {held} a = {held} a\n\n\
                 {release} : forall {{a : Type}} . {held} a -> a\n{release} ({held} f) = f"
            )
        }));
        for (operation, wish, ty) in ALLOCATORS {
            helpers.extend(
                needed(wish)
                    .map(|name| format!("{name} : {ty}\n{name} x = {} x", operation.name())),
            );
        }
        helpers
    }
}
