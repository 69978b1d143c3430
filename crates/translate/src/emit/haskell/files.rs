//! Haskell's modules.

use std::collections::{BTreeSet, VecDeque};

use graded_hir::outline::EntryKind;
use graded_hir::{Error, GlobalName, Role};
use graded_syntax::Dialect;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::{Instance, MAIN, REFERENCE, Reference, runtime};
use crate::emit::comments::CommentStyle;
use crate::emit::names::{Needs, primed};
use crate::emit::selection::Selection;
use crate::emit::sheet::{ItemText, Sheet};
use crate::emit::{File, ItemId, Module, Output, Part, Project, Subject, Variant, Written};
use graded_hir::Space;

const PRAGMAS: &str = "\
{-# LANGUAGE DataKinds, FlexibleContexts, FlexibleInstances, GADTs, KindSignatures, LambdaCase #-}
{-# LANGUAGE EmptyCase, LinearTypes, ScopedTypeVariables, TypeApplications, UndecidableInstances #-}
{-# LANGUAGE AllowAmbiguousTypes, RankNTypes #-}";

const IMPORTS: &str = "\
import Prelude (Bool (..))
import qualified Data.Char as P
import qualified Data.Kind as P
import qualified GHC.Types as P (Multiplicity (..))
import qualified Numeric as P
import qualified Prelude as P
import qualified System.IO as P";

const IMPORTS_OF_ACTIONS: &str = "
import qualified System.IO.Error as P
import qualified System.IO.Unsafe as P
import qualified Unsafe.Coerce as P";

/// Module names that the output itself uses, so a module of the program must be renamed.
const TAKEN_MODULES: [&str; 11] = [
    "Main",
    "P",
    "Prelude",
    "Numeric",
    "Data.Char",
    "Data.Kind",
    "GHC.Types",
    "System.IO",
    "System.IO.Error",
    "System.IO.Unsafe",
    "Unsafe.Coerce",
];

pub(in crate::emit) fn files(project: &Project<'_>) -> Output {
    let plain = Variant::default();
    let mut selection = project.select(|id| project.items.written(id, &plain).map(Result::as_ref));
    let mut reports = std::mem::take(&mut selection.reports);
    let instances = instantiate(project, &selection, &mut reports);
    if reports.iter().any(|(_, report)| report.is_error()) {
        return Output { files: Vec::new(), reports };
    }
    let spell = |(space, name): (Space, GlobalName)| project.spellings.of(space, &name);
    let taken = project.modules.iter().flat_map(Module::declared).map(spell).collect();
    let writer =
        Writer { project, selection: &selection, instances, taken, names: module_names(project) };
    Output { files: writer.files(), reports }
}

/// The text of an instance, if it and all the instances that it uses can be written.
fn complete<'a>(project: &Project<'a>, id: ItemId, instance: &Instance) -> Option<&'a Written> {
    let text = |id: ItemId, instance: &Instance| {
        let variant = Variant { instance: Some(instance.clone()), ..Variant::default() };
        project.items.written(id, &variant)?.as_ref().ok()
    };
    let first = text(id, instance)?;
    let (mut pending, mut seen) = (vec![(id, first)], FxHashSet::default());
    while let Some((id, written)) = pending.pop() {
        for Reference { name, instance, .. } in &written.haskell.references {
            let instance = if instance.is_open() {
                Instance::open(instance.0.len())
            } else {
                instance.clone()
            };
            if let Some(used) = project
                .items
                .resolve(id.module, name)
                .filter(|own| seen.insert((*own, instance.clone())))
            {
                pending.push((used, text(used, &instance)?));
            }
        }
    }
    Some(first)
}

/// The texts of each definition. One with grade variables has a text for each instance in use, or
/// else for its default instance. In an imported module's own file it also has its `candidates`, so
/// that the file can serve other importers.
fn instantiate<'a>(
    project: &Project<'a>,
    selection: &Selection<'a>,
    reports: &mut Vec<(Subject, Error)>,
) -> FxHashMap<ItemId, Vec<&'a Written>> {
    let (mut texts, mut asked) =
        (FxHashMap::<ItemId, Vec<&Written>>::default(), FxHashSet::default());
    let is_shared = |id: ItemId| !project.is_bundled && project.modules[id.module].is_imported;
    let mut all: Vec<(ItemId, &Written)> =
        selection.written.iter().map(|(id, own)| (*id, *own)).collect();
    let open = |(id, own): &(ItemId, &Written)| {
        let instance =
            Some(Instance::open(own.haskell.instance.0.len())).filter(Instance::is_open)?;
        Some((*id, complete(project, *id, &instance)?))
    };
    let open: FxHashMap<ItemId, &Written> = all.iter().filter_map(open).collect();
    // Definitions in imported modules' own files come first, then those with no grade variables.
    // Their uses ask for instances of the rest, which then need no default instance.
    all.sort_unstable_by_key(|(id, own)| {
        (
            !is_shared(*id),
            !is_shared(*id) && !own.haskell.instance.0.is_empty(),
            !project.modules[id.module].is_root,
            *id,
        )
    });
    for (id, plain) in all {
        let is_optional = project.is_bundled && !project.modules[id.module].is_root;
        let plain = open.get(&id).copied().unwrap_or(plain);
        let firsts = match is_shared(id) {
            true if open.contains_key(&id) => vec![plain],
            true => plain
                .haskell
                .candidates
                .iter()
                .filter_map(|own| complete(project, id, own))
                .chain([plain])
                .collect(),
            false
                if texts.contains_key(&id)
                    || (is_optional && !plain.haskell.instance.0.is_empty()) =>
            {
                continue;
            }
            false => vec![plain],
        };
        let firsts = firsts.into_iter().filter(|own| asked.insert((id, &own.haskell.instance)));
        let mut pending: VecDeque<_> = firsts.map(|own| (id, own)).collect();
        while let Some((id, written)) = pending.pop_front() {
            texts.entry(id).or_default().push(written);
            for Reference { name, instance, .. } in &written.haskell.references {
                let used = project.items.resolve(id.module, name);
                let instance = used
                    .and_then(|own| open.get(&own))
                    .map_or(instance, |own| &own.haskell.instance);
                let Some(used) = used.filter(|own| asked.insert((*own, instance))) else {
                    continue;
                };
                let variant = Variant { instance: Some(instance.clone()), ..Variant::default() };
                match project.items.written(used, &variant) {
                    Some(Ok(text)) => pending.push_back((used, text)),
                    Some(Err(error)) if selection.written.contains_key(&used) => {
                        reports.push((Subject::Item(used), error.clone()))
                    }
                    // `select` has already reported this failure.
                    _ => {}
                }
            }
        }
    }
    texts
}

/// A legal Haskell name for each module. One that nothing imports is named after its file.
fn module_names(project: &Project<'_>) -> Vec<String> {
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
    let legal = |part: &str, separators: &str| {
        let is_letter =
            |own: char| own.is_ascii_alphanumeric() || (own == '_' && !separators.contains(own));
        let words = part.split(|own| !is_letter(own)).filter(|word| !word.is_empty());
        let name: String = words.map(capitalised).collect();
        if name.starts_with(char::is_alphabetic) { name } else { format!("Program{name}") }
    };
    let mut names: Vec<String> = Vec::new();
    for module in project.modules {
        let mut name = match module.is_imported {
            true => {
                module.name.split('.').map(|part| legal(part, "")).collect::<Vec<_>>().join(".")
            }
            false => legal(&module.name, "_"),
        };
        let is_others = |name: &String| {
            let mut others =
                project.modules.iter().filter(|own| own.is_imported).map(|own| &own.name);
            *name != module.name && (others.any(|own| own == name) || names.contains(name))
        };
        while TAKEN_MODULES.contains(&name.as_str()) || (!project.is_bundled && is_others(&name)) {
            name.insert_str(name.rfind('.').map_or(0, |dot| dot + 1), "Program");
        }
        names.push(name);
    }
    names
}

struct Writer<'a> {
    project: &'a Project<'a>,
    selection: &'a Selection<'a>,
    instances: FxHashMap<ItemId, Vec<&'a Written>>,
    /// The spellings of all declared names.
    taken: FxHashSet<SmolStr>,
    names: Vec<String>,
}

impl Writer<'_> {
    fn files(&self) -> Vec<File> {
        let project = self.project;
        let runtime = (!project.is_bundled).then(|| project.unused_module_name("GradedRuntime"));
        let file = |module: usize| {
            let name = if project.modules[module].is_imported {
                &self.names[module]
            } else {
                &project.modules[module].name
            };
            File {
                module: Some(module),
                name: name.clone(),
                text: self.text(module, runtime.as_deref()),
            }
        };
        let mut files: Vec<File> = project.sheets().map(file).collect();
        if let Some(name) = runtime {
            let blocks = [vec![opening(&name, self.has_actions())], self.runtime()].concat();
            files.push(File { module: None, name, text: blocks.join("\n\n") + "\n" });
        }
        files
    }

    /// A runtime in a file of its own always has them, as other programs in the folder share that file.
    fn has_actions(&self) -> bool {
        let mut helpers = self.selection.written.values().flat_map(|own| &own.needs.helpers);
        !self.project.is_bundled || helpers.any(|own| runtime::action_helper(own).is_some())
    }

    fn runtime(&self) -> Vec<String> {
        let (mut letters, mut helpers) = (BTreeSet::<char>::new(), BTreeSet::<&str>::new());
        for written in self.selection.written.values() {
            letters.extend(&written.haskell.letters);
            helpers.extend(&written.needs.helpers);
        }
        let spellings = self.project.spellings;
        let text = match helpers.contains("chr") {
            true => runtime::text(spellings, '\u{80}'..=char::MAX),
            false => runtime::text(spellings, letters.into_iter()),
        };
        let mut blocks = vec![text.trim_end().to_owned()];
        blocks
            .extend(self.has_actions().then(|| runtime::actions(spellings).trim_end().to_owned()));
        if helpers.contains("K") || !self.project.is_bundled {
            let name = spellings.helper("K");
            blocks.extend([format!("data {name}"), self.opaque_printer(name)]);
        }
        blocks
    }

    fn opaque_printer(&self, ty: &str) -> String {
        let [class, shown] = ["Shown", "shown"].map(|own| self.project.spellings.helper(own));
        format!(
            "instance {class} {ty} where\n  {shown} _ value = case value of {{ _ -> \"<opaque>\" \
             }}"
        )
    }

    fn fresh(&self, wish: SmolStr) -> SmolStr {
        primed(wish, |name| self.taken.contains(name))
    }

    /// The first instance keeps the name of the definition.
    fn instance_name(&self, id: ItemId, instance: &Instance) -> SmolStr {
        let name = &self.project.modules[id.module].item_name(id.index).1;
        let name = self.project.spellings.of(Space::Value, name);
        match self.instances[&id].iter().position(|own| own.haskell.instance == *instance) {
            None | Some(0) => name,
            Some(place) => self.fresh(format_smolstr!("{name}'{}", place + 1)),
        }
    }

    /// Replaces each [`REFERENCE`] placeholder in `text` with the name of its instance.
    fn resolved(&self, id: ItemId, written: &Written, text: &str) -> String {
        if written.haskell.references.is_empty() {
            return text.to_owned();
        }
        let reference = |index: &str| {
            let Reference { name, instance, arguments } =
                &written.haskell.references[index.trim().parse::<usize>().ok()?];
            let used = self.project.items.resolve(id.module, name)?;
            let (name, is_open) = (
                self.instance_name(used, instance),
                self.instances[&used][0].haskell.instance.is_open(),
            );
            Some(if is_open && !arguments.is_empty() {
                format_smolstr!("({name}{arguments})")
            } else {
                name
            })
        };
        let piece = |(place, piece): (usize, &str)| match place % 2 {
            0 => piece.into(),
            _ => reference(piece).expect("each reference was instantiated"),
        };
        text.split(REFERENCE).enumerate().map(piece).map(String::from).collect()
    }

    fn item(&self, id: ItemId) -> Option<ItemText> {
        let (first, others) = self.instances.get(&id)?.split_first()?;
        let texts = |own: &Written| {
            (
                self.resolved(id, own, &own.declaration),
                own.body.as_ref().map(|body| self.resolved(id, own, body)),
            )
        };
        let further = others
            .iter()
            .map(|own| texts(own))
            .map(|(declaration, body)| declaration + "\n" + &body.unwrap_or_default());
        let (declaration, body) = texts(first);
        (!declaration.is_empty()).then(|| ItemText {
            declaration,
            body,
            further: further.collect(),
        })
    }

    /// The export list of a module, which is empty text unless the module hides something.
    fn exports(&self, module: usize) -> String {
        let (outline, spellings) = (self.project.modules[module].outline, self.project.spellings);
        let global = |name: &SmolStr| GlobalName::new(self.project.modules[module].id, name);
        let is_shown = |name: &SmolStr| !outline.hidden.contains(name);
        let exports = |id: ItemId| {
            let (site, texts) = (&outline.definitions[id.index], self.instances.get(&id)?);
            let names = match site.role {
                Role::Data if texts[0].declaration.is_empty() => return None,
                Role::Data => {
                    let own = outline
                        .constructors
                        .iter()
                        .filter(|(name, (_, data))| *data == id.index && is_shown(name));
                    let own: BTreeSet<_> = own
                        .map(|(name, (at, _))| {
                            (*at, spellings.of(Space::Constructor, &global(name)))
                        })
                        .collect();
                    let own: Vec<SmolStr> = own.into_iter().map(|(_, name)| name).collect();
                    vec![format_smolstr!(
                        "{} ({})",
                        spellings.of(Space::Type, &global(&site.name)),
                        own.join(", ")
                    )]
                }
                _ if is_shown(&site.name) => {
                    texts.iter().map(|own| self.instance_name(id, &own.haskell.instance)).collect()
                }
                _ => return None,
            };
            Some(names)
        };
        match outline.hidden.is_empty() || self.project.is_bundled {
            true => String::new(),
            false => {
                let names: Vec<SmolStr> =
                    self.project.items_of(module).filter_map(exports).flatten().collect();
                format!("\n  ( {}\n  )", names.join("\n  , "))
            }
        }
    }

    /// Haskell's `main`, which prints the value of the program's `main`. Each type variable of the
    /// latter is instantiated with `()`, or with an empty data type if it has a higher kind.
    fn runner(&self, module: usize) -> Option<Vec<String>> {
        let own = &self.project.modules[module];
        let index = *own.outline.values.get(MAIN).filter(|_| !own.is_imported)?;
        let main = self.instances.get(&ItemId { module, index })?.first()?;
        let (mut value, mut blocks) = (
            self.project.spellings.of(Space::Value, &own.item_name(index).1).to_string(),
            Vec::new(),
        );
        if main.haskell.instance.is_open() {
            value += &" @'P.One".repeat(main.haskell.instance.0.len());
        }
        for arity in &main.haskell.arities {
            let name =
                if *arity == 0 { "()".into() } else { self.fresh(format_smolstr!("Takes{arity}")) };
            let applied =
                (0..*arity).fold(name.to_string(), |text, place| format!("{text} a{place}"));
            let declaration =
                format!("data {applied}\n\n{}", self.opaque_printer(&format!("({applied})")));
            if *arity > 0 && !blocks.contains(&declaration) {
                blocks.push(declaration);
            }
            value += &format!(" @{name}");
        }
        let shown = self.project.spellings.helper("shown");
        let last = match main.haskell.is_an_action {
            true if own.dialect == Dialect::Haskell => {
                format!("{} ({value})", self.project.spellings.helper("perform"))
            }
            true => format!(
                "result <- {} ({value})\n  P.putStrLn ({shown} False result)",
                self.project.spellings.helper("perform")
            ),
            false => format!("P.putStrLn ({shown} False ({value}))"),
        };
        blocks.insert(
            0,
            format!("main :: P.IO ()\nmain = do\n  P.hSetEncoding P.stdout P.utf8\n  {last}"),
        );
        Some(blocks)
    }

    /// The modules that `module` imports only transitively. Haskell needs an `import` for each.
    fn indirect_imports(&self, module: usize) -> BTreeSet<usize> {
        let direct = &self.project.modules[module].imports;
        let (mut reached, mut pending) = (BTreeSet::new(), direct.clone());
        while let Some(next) = pending.pop() {
            pending.extend(
                self.project.modules[next].imports.iter().filter(|own| reached.insert(**own)),
            );
        }
        reached.retain(|own| !direct.contains(own));
        reached
    }

    fn printers(&self, module: usize, needs: &Needs) -> Vec<String> {
        let (project, mut printers) = (self.project, Vec::new());
        for own in project.contents(module) {
            let texts = project.items_of(own).filter_map(|id| self.selection.written.get(&id));
            printers.extend(texts.filter_map(|written| written.haskell.printer.clone()));
            printers.extend(project.modules[own].outline.entries.iter().filter_map(|entry| {
                let EntryKind::Type(name) = &entry.kind else { return None };
                let name = GlobalName::of_type(project.modules[own].id, name);
                (own == module || needs.items.contains(&name))
                    .then(|| self.opaque_printer(&project.spellings.of(Space::Type, &name)))
            }));
        }
        printers
    }

    fn text(&self, module: usize, runtime: Option<&str>) -> String {
        let (project, runner) = (self.project, self.runner(module));
        let needs = project.needs(module, self.selection);
        let name = if runner.is_some() {
            "Main".to_owned()
        } else {
            self.names[module].clone() + &self.exports(module)
        };
        let import = |own: usize| format!("import {}", self.names[own]);
        let (additions, inlined_runtime) = match runtime {
            Some(runtime) => {
                let lines = self.indirect_imports(module).into_iter().map(import);
                let lines: Vec<String> = lines.chain([format!("import {runtime}")]).collect();
                (vec![lines.join("\n")], Vec::new())
            }
            None => (Vec::new(), self.runtime()),
        };
        let sheet = Sheet {
            module,
            style: CommentStyle::Haskell,
            opening: Some(opening(&name, runtime.is_none() && self.has_actions())),
            is_opening: &|kind| matches!(kind, EntryKind::Calculus | EntryKind::Module),
            header_line: &|_: &Part<'_>, imported| imported.map(import),
            additions,
            opaque: &|name| format!("data {}", project.spellings.of(Space::Type, name)),
            item: &|id| self.item(id),
            postponed: &|_| Vec::new(),
            closing: [runner.unwrap_or_default(), inlined_runtime, self.printers(module, &needs)]
                .concat(),
        };
        project.lay_out(&sheet, &needs)
    }
}

fn opening(module: &str, has_actions: bool) -> String {
    let more = if has_actions { IMPORTS_OF_ACTIONS } else { "" };
    format!("{PRAGMAS}\n\nmodule {module} where\n\n{IMPORTS}{more}")
}
