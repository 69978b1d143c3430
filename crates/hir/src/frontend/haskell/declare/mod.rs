//! Builds the [`Environment`] of a module from the items that are not signatures or equations.
//!
//! Types and classes are declared in the order in which they need each other. Those that are recursive together
//! are read twice: once to find their kinds, and once with those.

mod classes;
mod data;
mod derived;
mod modules;

use std::sync::Arc;

use graded_syntax::ast::Node;
use graded_syntax::haskell::ast::{Declaration, Name, Tree, Type, TypeId};
use graded_syntax::haskell::{Extensions, ItemKind, Lexer, Token, parse, unsupported};
use graded_syntax::{Code, Span};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub(super) use modules::may_lack;
pub use modules::{exports, imported_modules};

use super::entities::{ItemIndex, Meaning, Synonym, TypeMeaning, TypeName, Value};
use super::scope::{Found, Gap, Names, Scope, built_in, tuple_name};
use super::types::kinds::Kinds;
use super::types::read::{TypeReader, is_a_variable, refuse};
use super::types::{Kind, Ty, TyCon};
use super::{Environment, Error, Unusable, World, declared_twice};
use crate::{GlobalName, ModuleId};
use graded_syntax::dependency_order;

/// The items of a module that make up its environment. An instance has only its head.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Preamble {
    pub extensions: Extensions,
    pub is_in_library: bool,
    pub items: Vec<PreambleItem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PreambleItem {
    pub kind: ItemKind,
    pub text: Arc<str>,
    /// See [`graded_syntax::haskell::Item::names`].
    pub names: Vec<SmolStr>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Declared {
    pub environment: Arc<Environment>,
    pub errors: Vec<(ItemIndex, Error)>,
}

/// A module that was found for an import, with what it exports.
pub type Offer<'a> = (&'a Arc<Environment>, &'a Arc<Names>);

struct Declarer<'a> {
    world: &'a dyn World,
    here: Environment,
    errors: Vec<(ItemIndex, Error)>,
    kinds: Kinds,
}

/// A data type, a synonym or a class.
struct TypeItem<'a> {
    index: ItemIndex,
    tree: &'a Tree,
    name: &'a Name,
    parameters: Vec<TypeId>,
}

/// Such an item with its parameters bound, and the kind that it has once it is given those.
struct Heading {
    parameters: Vec<u32>,
    result: Kind,
}

/// The name and the parameters of a declaration, past any context.
fn heading(tree: &Tree, mut head: TypeId) -> Option<(&Name, Vec<TypeId>)> {
    while let Type::Qualified(_, rest) = tree.types[head].kind {
        head = rest;
    }
    let (name, parameters) = tree.type_spine(head);
    match &tree.types[name].kind {
        Type::Name(name) if !is_a_variable(name) => Some((name, parameters.into_vec())),
        _ => None,
    }
}

pub fn declare<'a>(
    world: &dyn World,
    module: ModuleId,
    preamble: &Preamble,
    find: &dyn Fn(&str) -> Option<Offer<'a>>,
) -> Declared {
    let here = Environment {
        module,
        name: "Main".into(),
        extensions: preamble.extensions,
        ..Environment::default()
    };
    let mut declarer = Declarer { world, here, errors: Vec::new(), kinds: Kinds::default() };
    let parsed = (0..)
        .zip(&preamble.items)
        .filter_map(|(index, item)| Some((index, declarer.parse(index, item, preamble)?)));
    let mut trees: Vec<(ItemIndex, Tree)> = parsed.collect();
    declarer.read_header(&trees, find);
    trees.iter_mut().for_each(|(_, own)| declarer.scope().group_type_operators(own));
    declarer.declare_types(&trees);
    for (index, tree) in &trees {
        let result = match &tree.declarations[0] {
            Declaration::Instance(head, _) | Declaration::Derived(head) => {
                declarer.instance(*index, tree, *head)
            }
            Declaration::Data(data) => declarer.derive(*index, tree, data),
            Declaration::Primitive(operation, name, ty) => {
                declarer.reader(tree).scheme(*ty, true).map(|ty| {
                    declarer.add_value(
                        *index,
                        name,
                        Meaning::Primitive((operation.clone(), ty).into()),
                    );
                })
            }
            _ => Ok(()),
        };
        declarer.report(*index, result);
    }
    declarer.infer_contexts();
    declarer.check_fixities(&trees);
    Declared { environment: declarer.here.into(), errors: declarer.errors }
}

impl Declarer<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { world: self.world, here: &self.here }
    }

    fn reader<'t>(&'t self, tree: &'t Tree) -> TypeReader<'t> {
        TypeReader::new(self.scope(), tree)
    }

    fn global(&self, name: &SmolStr) -> GlobalName {
        GlobalName::new(self.here.module, name)
    }

    fn report<T>(&mut self, index: ItemIndex, result: Found<T>) -> Option<T> {
        result.map_err(|error| self.errors.extend(error.map(|own| (index, own)))).ok()
    }

    /// Gives the tree of an item that has one. The names of any other become unusable.
    fn parse(
        &mut self,
        index: ItemIndex,
        item: &PreambleItem,
        preamble: &Preamble,
    ) -> Option<Tree> {
        let first = Lexer::new(&item.text, preamble.extensions)
            .without_comments()
            .next()
            .map_or(Span::default(), |(_, own)| own);
        let error = match item.kind {
            ItemKind::Ignored => return None,
            ItemKind::Unsupported(feature) => unsupported(feature, first),
            ItemKind::Foreign if !preamble.is_in_library => {
                unsupported("the foreign function interface", first)
            }
            _ => match parse(&item.text, preamble.extensions) {
                Ok(tree) if tree.declarations.len() > 1 || item.kind == ItemKind::Unknown => {
                    unsupported("several kinds of declaration in one line", first)
                }
                Ok(tree) => return Some(tree),
                Err(error) => error,
            },
        };
        let why = Unusable::because_of(std::slice::from_ref(&error));
        if item.names.is_empty()
            && error.code == Code::Unsupported
            && !matches!(item.kind, ItemKind::Data | ItemKind::Class | ItemKind::Synonym)
        {
            self.here.unread = Some("an item that is not supported".into());
            self.here.own.gap = matches!(item.kind, ItemKind::Unsupported(_))
                .then(|| Gap::Unread("an item that is not supported".into()));
        }
        let is_a_type =
            matches!(item.kind, ItemKind::Unsupported(feature) if feature.contains("type"));
        for name in item.names.iter().map(|text| Name { text: text.clone(), span: first }) {
            match is_a_type {
                true => self.add_type(index, &name, Err(why.clone())),
                false => {
                    _ = self.here.own.values.insert(
                        name.text.clone(),
                        Value {
                            name: self.global(&name.text),
                            meaning: Meaning::Unusable(why.clone(), None),
                        },
                    )
                }
            }
        }
        if matches!(item.kind, ItemKind::Data | ItemKind::Class | ItemKind::Synonym) {
            self.give_up(index, &item.text, &why);
        }
        self.errors.push((index, error));
        None
    }

    /// Finds the names of a declaration that does not parse, from its tokens.
    fn give_up(&mut self, index: ItemIndex, text: &str, why: &Unusable) {
        use Token::*;
        let tokens = Vec::from_iter(Lexer::new(text, self.here.extensions).without_comments());
        let name = |span: Span| Name { text: text[span.range()].into(), span };
        let body = tokens
            .iter()
            .position(|(own, _)| matches!(own, Where | Equals))
            .unwrap_or(tokens.len());
        let start = tokens[..body].iter().rposition(|(own, _)| *own == FatArrow).unwrap_or(0);
        let Some((_, own)) =
            tokens[start..].iter().find(|(own, _)| matches!(own, Upper | ConstructorOperator))
        else {
            return;
        };
        let has_constructors = matches!(tokens[0].0, Data | Newtype);
        let token = |place: usize| tokens.get(place).map_or(Invalid, |own| own.0);
        let is_a_member = |place: &usize| match [0, 1, 2, 3].map(|own| token(place - 1 + own)) {
            [Equals | Bar | Where, Upper, ..] => has_constructors,
            [OpenParen, Operator | ConstructorOperator, CloseParen, DoubleColon | Comma] => true,
            [before, Lower | Upper, DoubleColon, _] => before != OpenParen,
            _ => false,
        };
        let members = (body + 1..tokens.len()).filter(is_a_member).map(|own| tokens[own].1);
        self.make_unusable(index, &name(*own), &Vec::from_iter(members.map(name)), why);
    }

    fn make_unusable(&mut self, index: ItemIndex, name: &Name, members: &[Name], why: &Unusable) {
        self.add_type(index, name, Err(why.clone()));
        let owner = Arc::new(self.global(&name.text));
        members.iter().for_each(|own| {
            self.add_value(index, own, Meaning::Unusable(why.clone(), Some(owner.clone())))
        });
    }

    fn repeated(&mut self, index: ItemIndex, name: &Name) {
        self.errors.push((index, declared_twice(name)));
    }

    /// An item may add a name again, with a better meaning.
    fn add_type(&mut self, index: ItemIndex, name: &Name, meaning: Result<TypeMeaning, Unusable>) {
        if self.here.type_places.entry(name.text.clone()).or_insert((index, name.span)).0 == index {
            self.here
                .own
                .types
                .insert(name.text.clone(), TypeName { name: self.global(&name.text), meaning });
        }
    }

    fn add_value(&mut self, index: ItemIndex, name: &Name, meaning: Meaning) {
        let first = *self.here.value_places.entry(name.text.clone()).or_insert((index, name.span));
        if first.0 == index
            && (first.1 == name.span
                || !matches!(meaning, Meaning::Constructor(_) | Meaning::Method(..)))
        {
            self.here
                .own
                .values
                .insert(name.text.clone(), Value { name: self.global(&name.text), meaning });
        } else if matches!(meaning, Meaning::Field(_))
            && self.here.extensions.contains(Extensions::DUPLICATE_FIELDS)
        {
            let error = unsupported("a field of several types", name.span);
            let meaning =
                Meaning::Unusable(Unusable::because_of(std::slice::from_ref(&error)), None);
            let value = Value { name: self.global(&name.text), meaning };
            self.here.own.values.insert(name.text.clone(), value);
            self.errors.push((index, error));
        } else {
            self.repeated(index, name);
        }
    }

    fn declare_types(&mut self, trees: &[(ItemIndex, Tree)]) {
        let (mut items, mut places) = (Vec::new(), FxHashMap::default());
        for (index, tree) in trees {
            let head = match &tree.declarations[0] {
                Declaration::Data(data) => data.head,
                Declaration::Synonym(head, _) | Declaration::Class(head, _) => *head,
                _ => continue,
            };
            match heading(tree, head) {
                Some((name, _)) if places.contains_key(&name.text) => self.repeated(*index, name),
                Some((name, parameters)) => {
                    places.insert(name.text.clone(), items.len());
                    items.push(TypeItem { index: *index, tree, name, parameters });
                }
                None => self.errors.push((
                    *index,
                    Error::new(
                        Code::UnexpectedToken,
                        "a name with a capital belongs here",
                        tree.types[head].span,
                        "",
                    ),
                )),
            }
        }
        // A constructor may be used as a type.
        for (place, item) in items.iter().enumerate() {
            item.members().into_iter().for_each(|own| _ = places.entry(own.text).or_insert(place));
        }
        let is_the_base = self.here.module == self.world.base();
        let needs = |item: &TypeItem<'_>| -> Vec<usize> {
            let needed = |own: &Node<Type>| match &own.kind {
                Type::Name(name) | Type::Promoted(name) if name.span != item.name.span => {
                    places.get(name.bare())
                }
                Type::List(_) if is_the_base => places.get("List"),
                Type::Tuple(parts) if is_the_base && parts.len() != 1 => {
                    places.get(&built_in(&tuple_name(parts.len(), own.span).ok()?.text, true)?)
                }
                _ => None,
            };
            item.tree.types.values().filter_map(needed).copied().collect()
        };
        let all_needs = Vec::from_iter(items.iter().map(needs));
        for group in dependency_order(&all_needs) {
            let (synonyms, others): (Vec<usize>, Vec<usize>) =
                group.iter().partition(|own| items[**own].is_a_synonym());
            let among = Vec::from_iter(synonyms.iter().map(|own| {
                all_needs[*own]
                    .iter()
                    .filter_map(|used| synonyms.iter().position(|other| other == used))
                    .collect::<Vec<_>>()
            }));
            let synonyms =
                dependency_order(&among).into_iter().flatten().map(|own| &items[synonyms[own]]);
            self.declare_group(
                &Vec::from_iter(synonyms),
                &Vec::from_iter(others.iter().map(|own| &items[*own])),
            );
        }
    }

    fn declare_group(&mut self, synonyms: &[&TypeItem<'_>], others: &[&TypeItem<'_>]) {
        let mut kinds = Vec::new();
        for item in others {
            let kind = self.with_reader(item, None, |reader, heading| Ok(heading.kind(reader)));
            kinds.push(kind.unwrap_or(Kind::Type));
        }
        let has_open_kinds = kinds.iter().any(|own| self.kinds.has_open(own, None));
        for is_final in [false, true].into_iter().skip(usize::from(!has_open_kinds)) {
            let cons = Vec::from_iter(others.iter().zip(&kinds).map(|(item, kind)| {
                let has_assumed_kind = is_final && self.kinds.has_open(kind, None);
                let kind = if is_final { self.kinds.settled(kind) } else { kind.clone() };
                Arc::new(TyCon { name: self.global(&item.name.text), kind, has_assumed_kind })
            }));
            others.iter().zip(&cons).for_each(|(item, con)| {
                self.add_type(item.index, item.name, Ok(TypeMeaning::Con(con.clone())))
            });
            synonyms.iter().for_each(|item| {
                self.add_type(item.index, item.name, Err(Unusable::Unsupported("".into())))
            });
            let cons = std::iter::repeat_n(None, synonyms.len()).chain(cons.iter().map(Some));
            let mut failure = None;
            for (item, con) in synonyms.iter().chain(others).zip(cons) {
                if let Err(error) = self.define(item, con, is_final)
                    && is_final
                {
                    failure = failure.or(Some(Unusable::because_of(error.as_slice())));
                    self.errors.extend(error.map(|own| (item.index, own)));
                    self.add_type(item.index, item.name, Err(Unusable::Broken));
                }
            }
            // The others mention the one that failed.
            for (item, why) in
                synonyms.iter().chain(others).filter_map(|own| Some((own, failure.as_ref()?)))
            {
                self.here.data.remove(&item.name.text);
                self.here.classes.remove(&item.name.text);
                self.make_unusable(item.index, item.name, &item.members(), why);
            }
        }
    }

    fn define(
        &mut self,
        item: &TypeItem<'_>,
        con: Option<&Arc<TyCon>>,
        is_final: bool,
    ) -> Found<()> {
        match (&item.tree.declarations[0], con) {
            (Declaration::Data(written), Some(con)) => {
                let data = self.with_reader(item, Some(&con.kind), |reader, heading| {
                    data::read(reader, item, written, con, heading)
                })?;
                is_final.then(|| self.add_data(item, data));
            }
            (Declaration::Class(head, body), Some(con)) => {
                let class = self.with_reader(item, Some(&con.kind), |reader, heading| {
                    classes::read(reader, item, (*head, body), con, heading)
                })?;
                is_final.then(|| self.add_class(item, class)).transpose()?;
            }
            (Declaration::Synonym(_, body), _) => {
                let synonym =
                    self.with_reader(item, None, |reader, heading| synonym(reader, *body, heading));
                let synonym = synonym.map_err(|error| match error {
                    Some(own) if own.message.is_empty() => Some(Error::new(
                        Code::InfiniteType,
                        format!("`{}` is defined by itself", item.name.text),
                        own.labels[0].at,
                        "",
                    )),
                    other => other,
                })?;
                self.add_type(item.index, item.name, Ok(TypeMeaning::Synonym(synonym.into())));
            }
            _ => unreachable!("only a synonym has no constructor of types"),
        }
        Ok(())
    }

    /// Binds the parameters of an item, at the kinds that `kind` takes if that is known, and reads on.
    fn with_reader<T>(
        &mut self,
        item: &TypeItem<'_>,
        kind: Option<&Kind>,
        read: impl FnOnce(&mut TypeReader<'_>, Heading) -> Found<T>,
    ) -> Found<T> {
        let kinds = std::mem::take(&mut self.kinds);
        let mut reader = TypeReader { kinds, ..self.reader(item.tree) };
        let result = item.bind_parameters(&mut reader).and_then(|heading| {
            let own = heading.kind(&reader);
            reader.kinds.unify(&own, kind.unwrap_or(&own));
            read(&mut reader, heading)
        });
        self.kinds = reader.kinds;
        result
    }
}

fn synonym(reader: &mut TypeReader<'_>, body: TypeId, heading: Heading) -> Found<Synonym> {
    if let Type::Tuple(parts) = &reader.tree.types[body].kind
        && parts.len() > 1
        && matches!(reader.infer(parts[0]), Ok((_, Kind::Constraint)))
    {
        return refuse("a synonym for several constraints", reader.span(body));
    }
    let (ty, result) = reader.infer(body)?;
    let kind = Heading { result, parameters: heading.parameters.clone() }.kind(reader);
    let place =
        |own: &Ty| heading.parameters.iter().position(|parameter| *own == Ty::Rigid(*parameter));
    let body = ty.replaced(0, &mut |own, depth| Some(Ty::Bound(depth + place(own)? as u32)));
    Ok(Synonym { parameters: heading.parameters.len(), kind: reader.kinds.settled(&kind), body })
}

impl Heading {
    fn kind(&self, reader: &TypeReader<'_>) -> Kind {
        self.parameters.iter().rfold(self.result.clone(), |to, own| {
            Kind::arrow(reader.rigids[*own as usize].kind.clone(), to)
        })
    }
}

impl TypeItem<'_> {
    fn is_a_synonym(&self) -> bool {
        matches!(self.tree.declarations[0], Declaration::Synonym(..))
    }

    /// Its constructors and fields, or its methods.
    fn members(&self) -> Vec<Name> {
        match &self.tree.declarations[0] {
            Declaration::Data(data) => data::members(self.tree, data),
            Declaration::Class(_, body) => classes::members(body).cloned().collect(),
            _ => Vec::new(),
        }
    }

    fn bind_parameters(&self, reader: &mut TypeReader<'_>) -> Found<Heading> {
        let mut parameters = Vec::new();
        for id in &self.parameters {
            let (inner, kind) = match self.tree.types[self.tree.type_spine(*id).0].kind {
                Type::Kinded(inner, kind) => (inner, Some(reader.kind(kind)?)),
                _ => (*id, None),
            };
            match &self.tree.types[inner].kind {
                Type::Name(name)
                    if reader
                        .visible
                        .iter()
                        .any(|own| reader.rigids[*own as usize].name == name.text) =>
                {
                    return Err(Some(Error::new(
                        Code::RepeatedName,
                        format!("`{}` is bound twice", name.text),
                        name.span,
                        "",
                    )));
                }
                Type::Name(name) if is_a_variable(name) => {
                    parameters.push(reader.bind(&name.text, kind, false))
                }
                _ => {
                    return Err(Some(Error::new(
                        Code::UnexpectedToken,
                        "a parameter is a variable",
                        reader.span(*id),
                        "",
                    )));
                }
            }
        }
        let result = match &self.tree.declarations[0] {
            Declaration::Data(data) if let Some(kind) = data.kind => reader.kind(kind)?,
            Declaration::Class(..) => Kind::Constraint,
            _ => Kind::Type,
        };
        Ok(Heading { parameters, result })
    }
}
