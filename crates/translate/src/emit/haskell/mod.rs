//! Writes Linear Haskell for GHC 9.0. That cannot compare sums or products of multiplicities, so a
//! definition with grade variables is written once for each instance that the program uses.

mod terms;
mod types;
mod uses;

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};

use graded_hir::{Anchor, Error, Features, Signature};
use graded_syntax::Code;
use pretty::Arena;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::layout::{Layout, render};
use super::names::Names;
use super::{Content, Item, Program, Written, cannot_write};
use terms::TermWriter;
use types::TypeWriter;
use uses::{Instance, maps_onto_linearity};

/// Names in it that start with `$` give way to those of the program.
const RUNTIME: &str = include_str!("runtime.hs");
const LANGUAGE: &str = "Linear Haskell";
const MAIN: &str = "main";

const RESERVED: &[&str] = &[
    "case", "class", "data", "default", "deriving", "do", "else", "family", "forall", "foreign",
    "if", "import", "in", "infix", "infixl", "infixr", "instance", "let", MAIN, "module",
    "newtype", "of", "role", "then", "type", "where",
];

const HEADER: &str = "\
{-# LANGUAGE DataKinds, FlexibleContexts, FlexibleInstances, GADTs, KindSignatures, LambdaCase #-}
{-# LANGUAGE LinearTypes, ScopedTypeVariables, TypeApplications, UndecidableInstances #-}
";

const IMPORTS: &str = "\
import Prelude (Bool (..))
import qualified Data.Char as P
import qualified Data.Kind as P
import qualified GHC.Types as P (Multiplicity (..))
import qualified Numeric as P
import qualified Prelude as P
import qualified System.IO as P
";

/// What the items of one module share.
struct Output {
    names: Names,
    /// The named types that were written.
    types: RefCell<BTreeSet<SmolStr>>,
    /// The instances of each definition that are needed. The first keeps its name.
    instances: RefCell<FxHashMap<SmolStr, Vec<Instance>>>,
    unwritten: RefCell<VecDeque<(SmolStr, Instance)>>,
}

impl Output {
    /// The name of an instance, which will be written.
    fn instance(&self, name: &SmolStr, instance: Instance) -> SmolStr {
        let mut instances = self.instances.borrow_mut();
        let known = instances.entry(name.clone()).or_default();
        let place = known.iter().position(|own| *own == instance).unwrap_or_else(|| {
            known.push(instance.clone());
            self.unwritten.borrow_mut().push_back((name.clone(), instance));
            known.len() - 1
        });
        let name = self.names.of(name);
        if place == 0 { name } else { self.names.helper(&format!("{name}'{}", place + 1)) }
    }

    fn value(
        &self,
        item: &Item,
        signature: &Signature,
        instance: Instance,
    ) -> Result<String, Error> {
        let arena = Arena::new();
        let (layout, name) =
            (&Layout::new(&arena), self.instance(&signature.name, instance.clone()));
        let types = TypeWriter::new(self, layout, &signature.type_variables, &instance);
        let declaration = render(types.signature(&name, signature));
        let Content::Defined(core) = &item.content else {
            return Ok(format!(
                "{declaration}{name} = P.error \"an assumed constant has no value\"\n"
            ));
        };
        if let Some(local) = instance.broken_by_widening(core) {
            let message = format!(
                "GHC has no grade 0, and with `Many` for it `{}` is no longer used just once",
                core.locals[local].name.text()
            );
            let help =
                "it has grade 1, and also stands in an argument, a box or a scrutinee of grade 0";
            return Err(Error::new(Code::CannotWrite, message, Anchor::Name, "in this definition")
                .help(help));
        }
        Ok(declaration + &render(TermWriter::new(self, layout, core, &types).equations(&name)))
    }

    fn runtime(&self) -> String {
        let mut pieces = RUNTIME.split('$');
        let start = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(start, |text, piece| {
            let (name, rest) = piece
                .split_at(piece.find(|own: char| !own.is_alphanumeric()).unwrap_or(piece.len()));
            text + &self.names.helper(name) + rest
        })
    }
}

fn refusal(item: &Item) -> Option<Error> {
    let ring = match &item.content {
        Content::Data(data)
            if data.serves(&graded_grades::Ring::Base(graded_grades::builtin::nat())) =>
        {
            return None;
        }
        Content::Data(data) => &data.ring,
        _ => item.signature()?.ring(),
    };
    let has_forall = item
        .signature()
        .is_some_and(|own| own.ty.features().contains(Features::FORALL))
        || matches!(&item.content, Content::Defined(core) if graded_hir::term_types(core).values().any(|ty| ty.features().contains(Features::FORALL)));
    match item.signature() {
        Some(signature) if signature.role.is_sequent() => {
            let message = format!(
                "`{}` is left out, as Haskell has no judgements or equations",
                signature.name
            );
            Some(Error::new(Code::LeftOut, message, Anchor::Name, ""))
        }
        _ if !maps_onto_linearity(ring) => {
            Some(cannot_write(LANGUAGE, &format!("semiring `{ring}`")).help(
                "`Linearity`, `Nat`, `ExtNat`, `Interval` and `Any` map onto its multiplicities",
            ))
        }
        _ => has_forall.then(|| cannot_write(LANGUAGE, "first-class `forall` in GHC 9.0")),
    }
}

/// An instance at which a definition that nothing uses is written.
fn default_instance(item: &Item, signature: &Signature) -> Option<Instance> {
    let survives = |instance: &Instance| !matches!(&item.content, Content::Defined(core) if instance.broken_by_widening(core).is_some());
    Instance::candidates(signature)
        .find(survives)
        .or_else(|| Instance::candidates(signature).next())
}

pub fn write(program: &Program) -> Written {
    let mut reports: Vec<(SmolStr, Error)> = program
        .items
        .iter()
        .filter_map(|item| Some((item.name().clone(), refusal(item)?)))
        .collect();
    if reports.iter().any(|(_, report)| report.is_error()) {
        return Written { text: None, reports };
    }
    let allows = |letter: char, place: usize| {
        letter.is_lowercase() && letter != 'ª' && letter != 'º'
            || letter.is_uppercase()
            || letter == '_'
            || place > 0 && (letter.is_ascii_digit() || letter == '\'')
    };
    let (types, instances, unwritten) = Default::default();
    let output =
        Output { names: Names::new(program, RESERVED, allows), types, instances, unwritten };
    let values = || {
        program
            .items
            .iter()
            .filter_map(|item| Some((item, item.signature().filter(|own| !own.role.is_sequent())?)))
    };
    let by_name: FxHashMap<&SmolStr, _> = values().map(|value| (value.0.name(), value)).collect();
    let mut texts: FxHashMap<SmolStr, Vec<String>> = FxHashMap::default();
    // Those with no variables come first, so that the others are written as they are used.
    let mut own: Vec<_> = values().filter(|(item, _)| !item.is_imported).collect();
    own.sort_by_key(|(_, signature)| !signature.grades.variables.is_empty());
    for (item, signature) in own {
        if !output.instances.borrow().contains_key(item.name()) {
            match default_instance(item, signature) {
                Some(instance) => _ = output.instance(item.name(), instance),
                None => reports.push((
                    item.name().clone(),
                    cannot_write(LANGUAGE, "multiplicities that meet these hypotheses"),
                )),
            }
        }
        while let Some((name, instance)) = { output.unwritten.borrow_mut().pop_front() } {
            let (item, signature) = by_name[&name];
            match output.value(item, signature, instance) {
                Ok(text) => texts.entry(name).or_default().push(text),
                Err(error) => reports.push((name, error)),
            }
        }
    }
    let main = by_name.get(&SmolStr::new_static(MAIN)).filter(|(item, _)| !item.is_imported);
    let module = if main.is_some() { "Main".to_owned() } else { module_name(&program.name) };
    let mut parts = vec![format!("{HEADER}\nmodule {module} where\n\n{IMPORTS}")];
    let mut instances = Vec::new();
    for item in &program.items {
        let text = match &item.content {
            Content::Data(data) => {
                types::data_type(&output, data).map(|(declaration, instance)| {
                    instances.push(instance);
                    declaration
                })
            }
            _ => texts.remove(item.name()).map(|texts| texts.join("\n")),
        };
        let docs = item.docs.iter().enumerate().map(|(index, line)| {
            format!("--{} {}\n", if index == 0 { " |" } else { "" }, line.trim_start())
        });
        parts.extend(text.map(|text| docs.collect::<String>() + &text));
    }
    let shown = output.names.helper("shown");
    if let Some((_, signature)) = main {
        let value = signature
            .type_variables
            .iter()
            .fold(output.names.of(&signature.name).to_string(), |value, _| value + " @()");
        parts.push(format!("main :: P.IO ()\nmain = do\n  P.hSetEncoding P.stdout P.utf8\n  P.putStrLn ({shown} False ({value}))\n"));
    }
    for name in program.opaque_types(output.types.borrow().iter()) {
        let (name, class) = (output.names.of(name), output.names.helper("Shown"));
        parts.insert(1, format!("data {name}\n"));
        instances.push(format!("instance {class} {name} where\n  {shown} _ value = case value of {{ _ -> \"<opaque>\" }}\n"));
    }
    parts.push(output.runtime());
    Written::new([parts, instances].concat().join("\n"), reports)
}

fn module_name(stem: &str) -> String {
    let capitalise = |word: &str| word[..1].to_uppercase() + &word[1..];
    let words =
        stem.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    match words.map(capitalise).collect::<String>() {
        name if name.starts_with(char::is_alphabetic)
            && !["Main", "Prelude", "Numeric"].contains(&&*name) =>
        {
            name
        }
        name => format!("Program{name}"),
    }
}
