//! Writes types and kinds as Haskell does.

use std::fmt;

use graded_syntax::descend;
use graded_syntax::haskell::is_operator;

use super::{Binder, Kind, Ty};
use crate::ModuleId;

/// A longer type is cut off.
const MAX_LENGTH: usize = 2_000;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Open,
    Application,
    Atom,
}

struct Writer<'a> {
    text: String,
    base: ModuleId,
    rigids: &'a dyn Fn(u32) -> String,
    /// The innermost last, and the first of each `forall` after its others.
    bound: Vec<String>,
}

/// A `forall` at the top is left out, as it is in most signatures. Metas must have been replaced by their values.
pub fn show(ty: &Ty, base: ModuleId, rigids: &dyn Fn(u32) -> String) -> String {
    let mut writer = Writer { text: String::new(), base, rigids, bound: Vec::new() };
    let (binders, context, body) = ty.quantified();
    writer.under(binders, context, body);
    if writer.text.len() > MAX_LENGTH { writer.text + "…" } else { writer.text }
}

/// A name as it is written on its own: an operator has parentheses.
pub fn prefix(name: &str) -> String {
    if is_operator(name) { format!("({name})") } else { name.to_owned() }
}

impl Writer<'_> {
    fn each(&mut self, types: &[&Ty], [open, between, close]: [&str; 3], level: Level) {
        self.text += open;
        for (place, ty) in types.iter().enumerate() {
            self.text += if place == 0 { "" } else { between };
            self.ty(ty, level);
        }
        self.text += close;
    }

    fn under(&mut self, binders: &[Binder], context: &[Ty], body: &Ty) {
        self.bound.extend(binders.iter().rev().map(|own| own.name.to_string()));
        match Vec::from_iter(context)[..] {
            [] => {}
            [only] => self.each(&[only], ["", "", " => "], Level::Application),
            ref all => self.each(all, ["(", ", ", ") => "], Level::Open),
        }
        self.ty(body, Level::Open);
        self.bound.truncate(self.bound.len() - binders.len());
    }

    fn ty(&mut self, ty: &Ty, level: Level) {
        if self.text.len() > MAX_LENGTH {
            return;
        }
        let built_in = |ty: &Ty| {
            ty.con().filter(|own| own.name.module == self.base).map(|own| own.name.text.clone())
        };
        let (name, arguments) = (built_in(ty).unwrap_or_default(), ty.arguments());
        let infix = ty
            .con()
            .map(|own| &own.name.text)
            .filter(|own| is_operator(own) && arguments.len() == 2);
        let own = match ty {
            _ if name == "List"
                && arguments.len() == 1
                && built_in(arguments[0]).is_some_and(|own| own == "Char") =>
            {
                return self.text += "String";
            }
            _ if name == "List" && arguments.len() < 2 => {
                return descend(|| self.each(&arguments, ["[", "", "]"], Level::Open));
            }
            _ if name == "Unit" || name == format!("Tuple{}", arguments.len()) => {
                return descend(|| self.each(&arguments, ["(", ", ", ")"], Level::Open));
            }
            Ty::Fun(_) | Ty::Forall(_) => Level::Open,
            _ if infix.is_some() => Level::Open,
            Ty::App(_) => Level::Application,
            _ => Level::Atom,
        };
        self.text += if own < level { "(" } else { "" };
        descend(|| match ty {
            _ if let Some(name) = infix => {
                self.each(&arguments, ["", &format!(" {name} "), ""], Level::Application)
            }
            Ty::One => self.text += "One",
            Ty::Many => self.text += "Many",
            Ty::Meta(_) => self.text += "_",
            Ty::Rigid(rigid) => self.text += &(self.rigids)(*rigid),
            Ty::Bound(index) => {
                self.text +=
                    self.bound.iter().rev().nth(*index as usize).map_or("_", String::as_str)
            }
            Ty::Con(_)
                if let Some(Ok(count @ 2..)) =
                    name.strip_prefix("Tuple").map(str::parse::<usize>) =>
            {
                self.text += &format!("({})", ",".repeat(count - 1))
            }
            Ty::Con(con) => self.text += &prefix(&con.name.text),
            Ty::App(parts) => {
                self.ty(&parts[0], Level::Application);
                self.each(&[&parts[1]], [" ", "", ""], Level::Atom);
            }
            Ty::Fun(parts) => {
                self.ty(&parts[1], Level::Application);
                match &parts[0] {
                    Ty::Many | Ty::Meta(_) => self.text += " -> ",
                    Ty::One => self.text += " %1 -> ",
                    other => self.each(&[other], [" %", "", " -> "], Level::Atom),
                }
                self.ty(&parts[2], Level::Open);
            }
            Ty::Forall(own) => {
                let names = Vec::from_iter(own.binders.iter().map(|own| own.name.as_str()));
                self.text += &if names.is_empty() {
                    String::new()
                } else {
                    format!("forall {}. ", names.join(" "))
                };
                self.under(&own.binders, &own.context, &own.body);
            }
        });
        self.text += if own < level { ")" } else { "" };
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Type | Kind::Meta(_) => out.write_str("Type"),
            Kind::Constraint => out.write_str("Constraint"),
            Kind::Multiplicity => out.write_str("Multiplicity"),
            Kind::Data(name) => name.fmt(out),
            Kind::Arrow(parts) if let Kind::Arrow(_) = parts[0] => {
                descend(|| write!(out, "({}) -> {}", parts[0], parts[1]))
            }
            Kind::Arrow(parts) => descend(|| write!(out, "{} -> {}", parts[0], parts[1])),
        }
    }
}
