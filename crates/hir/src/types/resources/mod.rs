//! The built-in types of the extensions `Effects`, `Sessions` and `Uniqueness`.
//!
//! None needs a form of its own. Each is a constant, applied as a data type is: `Int <IO>` is `<>` applied
//! to an effect and to `Int`, and `*A` is `&` applied to `Star` and to `A`. Some are functions, such as
//! `Dual`, and reduce as soon as a substitution shows their argument.

pub mod effect;
pub mod operations;
pub mod permission;
pub mod protocol;

use std::sync::{Arc, LazyLock};

use graded_grades::{Ring, builtin};

use super::data::{DataType, Variant};
use crate::{Features, GlobalName, Kind, ModuleId, Scheme, Type, TypeKind, TypeParameter};

pub const ACTION: &str = "<>";
pub const BORROWED: &str = "&";
pub const HANDLE: &str = "Handle";
pub const ARRAY: &str = "FloatArray";
pub const REFERENCE: &str = "Ref";
pub const TRUSTED: &str = "Trusted";
pub const CHANNELS: [&str; 2] = ["LChan", "Chan"];

pub const EFFECT: &str = "Effect";
pub const PROTOCOL: &str = "Protocol";
pub const FRACTION: &str = "Fraction";
pub const NAME: &str = "Name";
const HANDLE_TYPE: &str = "HandleType";
pub const IO_MODE: &str = "IOMode";

/// Each constant with the kinds of its arguments and of its result. `Type`, `Nat` and `_` mean what they do
/// in a program, and `Ops` is the kind of a type of operations, `Effect -> Type -> Type`.
const CONSTANTS: &[(&str, Features, &[&str])] = &[
    (ACTION, Features::EFFECTS, &[EFFECT, "Type", "Type"]),
    (effect::PURE, Features::EFFECTS, &[EFFECT]),
    (effect::THEN, Features::EFFECTS, &[EFFECT, EFFECT, EFFECT]),
    (effect::LABEL, Features::EFFECTS, &["_", EFFECT]),
    (effect::COST, Features::EFFECTS, &["Nat", EFFECT]),
    (effect::OPERATIONS, Features::EFFECTS, &["Ops", EFFECT, EFFECT]),
    (HANDLE, Features::EFFECTS, &[HANDLE_TYPE, "Type"]),
    (CHANNELS[0], Features::SESSIONS, &[PROTOCOL, "Type"]),
    (CHANNELS[1], Features::SESSIONS, &[PROTOCOL, "Type"]),
    (protocol::SEND, Features::SESSIONS, &["Type", PROTOCOL, PROTOCOL]),
    (protocol::RECEIVE, Features::SESSIONS, &["Type", PROTOCOL, PROTOCOL]),
    (protocol::SELECT, Features::SESSIONS, &[PROTOCOL, PROTOCOL, PROTOCOL]),
    (protocol::OFFER, Features::SESSIONS, &[PROTOCOL, PROTOCOL, PROTOCOL]),
    (protocol::END, Features::SESSIONS, &[PROTOCOL]),
    (protocol::DUAL, Features::SESSIONS, &[PROTOCOL, PROTOCOL]),
    (protocol::GRADED, Features::SESSIONS, &["Nat", PROTOCOL, PROTOCOL]),
    (BORROWED, Features::UNIQUENESS, &[FRACTION, "Type", "Type"]),
    (permission::STAR, Features::UNIQUENESS, &[FRACTION]),
    (permission::PLUS, Features::UNIQUENESS, &[FRACTION, FRACTION, FRACTION]),
    (permission::TIMES, Features::UNIQUENESS, &[FRACTION, FRACTION, FRACTION]),
    (ARRAY, Features::UNIQUENESS, &[NAME, "Type"]),
    (REFERENCE, Features::UNIQUENESS, &[NAME, "Type", "Type"]),
    (TRUSTED, Features::UNIQUENESS, &["Type", "Type"]),
];

/// The kinds that are no data types.
const KINDS: [(&str, Features); 4] = [
    (EFFECT, Features::EFFECTS),
    (PROTOCOL, Features::SESSIONS),
    (FRACTION, Features::UNIQUENESS),
    (NAME, Features::UNIQUENESS),
];

pub const IO_LABELS: [&str; 8] =
    ["Stdout", "Stdin", "Stderr", "Open", "Read", "Write", "IOExcept", "Close"];
const MODES: [&str; 4] = ["R", "W", "A", "RW"];

/// The data types of `Effects`, whose constructors have no fields. Each of `IOMode` has the index in `MODES`.
const ENUMERATIONS: [(&str, &[&str]); 7] = [
    (HANDLE_TYPE, &MODES),
    (IO_MODE, &["ReadMode", "WriteMode", "AppendMode", "ReadWriteMode"]),
    ("IOElem", &IO_LABELS),
    ("Exception", &[effect::MAY_FAIL]),
    ("Com", &[effect::SESSION]),
    ("Capability", &["Console", "TimeDate"]),
    ("Void", &[]),
];

pub fn kind(name: &'static str) -> Kind {
    match name {
        "Type" => Kind::Type,
        "Nat" => Kind::nat(),
        "_" => Kind::Unknown,
        "Ops" => Kind::taking([kind(EFFECT), Kind::Type].into_iter()),
        _ => Kind::Data(GlobalName::built_in(name).into()),
    }
}

/// The kind that a name stands for, if it is one of these.
pub fn kind_named(name: &str) -> Option<GlobalName> {
    let mut names =
        KINDS.iter().map(|(own, _)| *own).chain(ENUMERATIONS.iter().map(|(own, _)| *own));
    names.find(|own| *own == name).map(GlobalName::built_in)
}

/// The constant of this name, which may be a data type or a constructor as an index.
pub fn lookup(name: &str) -> Option<Type> {
    let base = |name: &'static str, kind: Kind| {
        Some(TypeKind::Base(GlobalName::built_in(name), kind).into())
    };
    if let Some((name, _, kinds)) = CONSTANTS.iter().find(|(own, ..)| *own == name) {
        return base(
            name,
            kinds.iter().map(|own| kind(own)).rev().reduce(|to, from| Kind::arrow(from, to))?,
        );
    }
    ENUMERATIONS.iter().find_map(|(data, constructors)| {
        match constructors.iter().find(|own| **own == name) {
            Some(own) if *data != IO_MODE => base(own, kind(data)),
            _ if *data == name => {
                base(data, Kind::taking((name == IO_MODE).then(|| kind(HANDLE_TYPE)).into_iter()))
            }
            _ => None,
        }
    })
}

/// A constant that is known to exist, applied to some arguments.
pub fn built<const N: usize>(name: &str, arguments: [Type; N]) -> Type {
    arguments.into_iter().fold(lookup(name).expect("it is built in"), Type::applied)
}

pub fn data_types() -> &'static [Arc<DataType>] {
    static ALL: LazyLock<Vec<Arc<DataType>>> = LazyLock::new(|| {
        let ring = Ring::Base(builtin::any());
        let declare = |(name, constructors): &(&'static str, &[&'static str])| {
            let is_indexed = *name == IO_MODE;
            let variant = |(place, own): (usize, &&str)| {
                let result = if is_indexed {
                    built(name, [built(MODES[place], [])])
                } else {
                    built(name, [])
                };
                Variant::new(
                    (*own).into(),
                    Scheme::over_types(Arc::default(), ring.clone(), result),
                )
            };
            Arc::new(DataType {
                name: GlobalName::built_in(name),
                parameters: is_indexed
                    .then(|| TypeParameter { name: "m".into(), kind: kind(HANDLE_TYPE) })
                    .into_iter()
                    .collect(),
                ring: ring.clone(),
                variants: constructors.iter().enumerate().map(variant).collect(),
                is_synonym: false,
            })
        };
        ENUMERATIONS.iter().map(declare).collect()
    });
    &ALL
}

/// The names of the types, kinds and constructors that a program can write.
pub fn names() -> impl Iterator<Item = &'static str> {
    let constants =
        CONSTANTS.iter().map(|(own, ..)| *own).filter(|own| own.starts_with(char::is_uppercase));
    let data = ENUMERATIONS
        .iter()
        .flat_map(|(data, constructors)| constructors.iter().chain([data]).copied());
    constants.chain(KINDS.map(|(own, _)| own)).chain(data)
}

/// The extension that has a type, a kind or a constructor of this name.
pub fn feature_of(name: &str) -> Option<Features> {
    let constants = CONSTANTS.iter().map(|(own, feature, _)| (*own, *feature));
    let is_listed =
        |(data, constructors): &(&str, &[&str])| *data == name || constructors.contains(&name);
    let found = constants.chain(KINDS).find(|(own, _)| *own == name).map(|(_, feature)| feature);
    found.or_else(|| ENUMERATIONS.iter().any(is_listed).then_some(Features::EFFECTS))
}

/// As [`feature_of`], and quick for `Int` and the like.
#[inline]
pub(super) fn feature_of_constant(name: &GlobalName, kind: &Kind) -> Option<Features> {
    match kind {
        Kind::Type => (name.text == "Void").then_some(Features::EFFECTS),
        Kind::Unknown => None,
        _ => {
            feature_of(&name.text).or(Some(kind.resource_features()).filter(|own| !own.is_empty()))
        }
    }
}

impl Kind {
    /// Whether it is the built-in kind of this name.
    pub fn is(&self, name: &str) -> bool {
        matches!(self, Kind::Data(own) if own.is(name))
    }

    /// The extensions whose kinds it mentions.
    pub fn resource_features(&self) -> Features {
        let own = match self.result() {
            Kind::Data(name) if name.module == ModuleId::BUILT_IN => feature_of(&name.text),
            _ => None,
        };
        let parameters =
            self.parameters().map(|own| graded_syntax::descend(|| own.resource_features()));
        parameters.fold(own.unwrap_or(Features::empty()), Features::union)
    }
}

impl Type {
    /// Its arguments, if it is the constant `name` applied to `N` of them.
    pub fn arguments_of<const N: usize>(&self, name: &str) -> Option<[&Type; N]> {
        let (mut head, mut parts) = (self, [self; N]);
        for part in parts.iter_mut().rev() {
            let TypeKind::Applied(before, last) = head.kind() else { return None };
            (head, *part) = (before, last);
        }
        head.is_one_of(&[name]).then_some(parts)
    }

    /// The effect and the result, if this is `A <e>`.
    pub fn as_action(&self) -> Option<[&Type; 2]> {
        self.arguments_of(ACTION)
    }

    /// The permission and the content, if this is `*A` or `& p A`.
    pub fn as_borrowed(&self) -> Option<[&Type; 2]> {
        self.arguments_of(BORROWED)
    }

    /// The protocol, if this is a channel.
    pub fn as_channel(&self) -> Option<&Type> {
        CHANNELS.iter().find_map(|name| self.arguments_of(name)).map(|[protocol]| protocol)
    }

    /// Whether it is a function applied to arguments, so that a type of another form may equal it.
    pub fn is_computed(&self) -> bool {
        self.is_undecided()
            || self.features().intersects(Features::RESOURCES)
                && (effect::is_formed(self)
                    || protocol::is_computed(self)
                    || permission::is_computed(self))
    }
}
