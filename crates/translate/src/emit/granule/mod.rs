//! Writes Granule. Its checker infers what the core states, so the text is read back, and each
//! definition that fails is written again with more said.

mod terms;
mod types;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use graded_hir::core::Term;
use graded_hir::data::{BOOL, DataType};
use graded_hir::{Anchor, Error, Family, Role};
use graded_syntax::Code;
use pretty::Arena;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::layout::{Layout, render};
use super::names::Names;
use super::{Content, Item, Program, Written, cannot_write};
use terms::{TermWriter, builtin_for};
use types::TypeWriter;

const KEYWORDS: &[&str] = &[
    "as", "case", "catch", "clone", "data", "else", "endorse", "exists", "forall", "hiding", "if",
    "import", "in", "language", "let", "module", "of", "pack", "share", "spec", "then", "try",
    "unpack", "where",
];

/// An error in the text, as reading it back finds.
pub struct Fault {
    pub item: Option<String>,
    pub code: &'static str,
    pub message: String,
}

/// What is said of a definition beyond the least.
#[derive(Clone, Copy, Default, PartialEq)]
struct Emphasis {
    annotations: bool,
    pushable: bool,
}

/// What the items of one text share.
struct Output<'a> {
    program: &'a Program,
    names: Names,
    /// The named types that were written.
    types: RefCell<BTreeSet<SmolStr>>,
    /// The data types that are added for sets to range over, by their constructors.
    universes: RefCell<BTreeMap<Vec<SmolStr>, SmolStr>>,
    /// The first thing in the item at hand that Granule lacks.
    lack: RefCell<Option<String>>,
}

pub fn write(program: &Program, read_back: impl Fn(&str) -> Vec<Fault>) -> Written {
    let mut emphasis: FxHashMap<SmolStr, Emphasis> = FxHashMap::default();
    loop {
        let output = Output::new(program);
        let written = output.program(&emphasis);
        let Some(text) = &written.text else { return written };
        let originals: FxHashMap<SmolStr, &SmolStr> =
            program.items.iter().map(|item| (output.names.of(item.name()), item.name())).collect();
        let (before, mut reports) = (emphasis.clone(), Vec::new());
        for Fault { item, code, message } in read_back(text) {
            let name = item.and_then(|item| originals.get(item.as_str()).copied());
            let name = name.or(program.items.first().map(Item::name)).cloned().unwrap_or_default();
            let own = emphasis.entry(name.clone()).or_default();
            *(if code == Code::NotPushable.name() {
                &mut own.pushable
            } else {
                &mut own.annotations
            }) = true;
            let message = format!("Granule would not accept `{name}`: {message}");
            reports.push((name, Error::new(Code::CannotWrite, message, Anchor::Name, "")));
        }
        if emphasis == before || reports.is_empty() {
            return Written::new(text.clone(), reports);
        }
    }
}

impl<'a> Output<'a> {
    fn new(program: &'a Program) -> Self {
        let operations = program.cores().flat_map(|core| core.terms.values());
        let builtins = operations.filter_map(|term| {
            if let Term::Operate(own) = term { builtin_for(own.primitive) } else { None }
        });
        let reserved: BTreeSet<&str> = KEYWORDS.iter().copied().chain(builtins).collect();
        let allows = |letter: char, place: usize| match letter {
            '_' | '\'' | '-' => place > 0,
            _ => letter.is_ascii_alphanumeric(),
        };
        let names = Names::new(program, &Vec::from_iter(reserved), allows);
        let (types, universes, lack) = Default::default();
        Output { program, names, types, universes, lack }
    }

    fn lacks(&self, what: impl Into<String>) {
        self.lack.borrow_mut().get_or_insert(what.into());
    }

    fn program(&self, emphasis: &FxHashMap<SmolStr, Emphasis>) -> Written {
        let (mut items, mut reports) = (Vec::new(), Vec::new());
        for item in &self.program.items {
            let docs: String = item.docs.iter().map(|line| format!("---{line}\n")).collect();
            items.push(
                docs + &self.item(item, emphasis.get(item.name()).copied().unwrap_or_default()),
            );
            reports.extend(
                self.lack.take().map(|what| (item.name().clone(), cannot_write("Granule", &what))),
            );
        }
        let pragma = (self.program.language.family() == Family::Graded)
            .then(|| "language GradedBase\n".to_owned());
        let parts: Vec<String> = pragma.into_iter().chain(self.helpers()).chain(items).collect();
        Written::new(parts.join("\n"), reports)
    }

    fn item(&self, item: &Item, emphasis: Emphasis) -> String {
        let arena = Arena::new();
        let layout = &Layout::new(&arena);
        match &item.content {
            Content::Data(data) => return render(TypeWriter::data_type(self, layout, data)),
            Content::Assumed(_) => self.lacks("`assume`: each of its definitions has a body"),
            Content::Defined(core) => match core.signature.role {
                Role::Judgement => self.lacks("`judgement`"),
                Role::Equation => self.lacks("`equation`"),
                _ => return render(TermWriter::new(self, layout, core, emphasis).definition()),
            },
        }
        String::new()
    }

    /// The declarations of what is built in natively, or has no declaration.
    fn helpers(&self) -> Vec<String> {
        let (names, types, mut helpers) = (&self.names, self.types.borrow(), Vec::new());
        if types.contains(BOOL)
            && self.program.data_types().all(|DataType { name, .. }| name != BOOL)
        {
            helpers.push("data Bool = False | True\n".to_owned());
        }
        for name in self.program.opaque_types(types.iter()) {
            helpers.push(format!("data {} where\n", names.of(name)));
        }
        for (members, name) in self.universes.borrow().iter() {
            let members: Vec<SmolStr> = members.iter().map(|member| names.of(member)).collect();
            helpers.push(format!("data {name} = {}\n", members.join(" | ")));
        }
        if ["Sum", "Inj1", "Inj2"].iter().any(|name| names.has_helper(name)) {
            let [sum, left, right] = ["Sum", "Inj1", "Inj2"].map(|name| names.helper(name));
            helpers.push(format!("data {sum} a b = {left} a | {right} b\n"));
        }
        for (wish, decisive, other) in [("and", "False", "True"), ("or", "True", "False")] {
            if names.has_helper(wish) {
                let name = names.helper(wish);
                helpers.push(format!(
                    "{name} : Bool -> Bool -> Bool\n{name} {other} b = b;\n\
                     {name} {decisive} False = {decisive};\n{name} {decisive} True = {decisive}\n"
                ));
            }
        }
        helpers
    }
}
