//! Turns written types into [`Ty`]s, and infers the kinds of their variables on the way.

use graded_syntax::haskell::ast::{self, Arrow, Multiplicity, Name, Tree, Type, TypeId};
use graded_syntax::haskell::{Extensions, unsupported};
use graded_syntax::{Code, Span, descend};
use smol_str::SmolStr;

use super::kinds::Kinds;
use super::{Binder, Kind, Ty, TyCon};
use crate::frontend::haskell::Error;
use crate::frontend::haskell::entities::{Con, Meaning, Synonym, TypeMeaning};
use crate::frontend::haskell::scope::{Found, Scope, tuple_name};

/// The most nodes of a type once its synonyms are expanded.
const MAX_SIZE: usize = 100_000;

pub(crate) struct TypeReader<'a> {
    pub(crate) scope: Scope<'a>,
    pub(crate) tree: &'a Tree,
    pub(crate) kinds: Kinds,
    /// Indexed by [`Ty::Rigid`].
    pub(crate) rigids: Vec<Binder>,
    /// The rigid variables that can be named, innermost last.
    pub(crate) visible: Vec<u32>,
}

/// A signature, with the variables of its outermost `forall` left in the open.
pub(crate) struct Opened {
    pub(crate) variables: Vec<u32>,
    pub(crate) context: Vec<Ty>,
    pub(crate) body: Ty,
    /// Whether the `forall` was written, so that its variables can be named in the definition.
    pub(crate) is_scoped: bool,
}

fn fail<T>(code: Code, message: impl Into<String>, at: Span) -> Found<T> {
    Err(Some(Error::new(code, message, at, "")))
}

pub(crate) fn refuse<T>(feature: &str, at: Span) -> Found<T> {
    Err(Some(unsupported(feature, at)))
}

pub(crate) fn is_a_variable(name: &Name) -> bool {
    name.text.starts_with(|first: char| first.is_lowercase() || first == '_')
}

impl<'a> TypeReader<'a> {
    pub(crate) fn new(scope: Scope<'a>, tree: &'a Tree) -> Self {
        TypeReader { scope, tree, kinds: Kinds::default(), rigids: Vec::new(), visible: Vec::new() }
    }

    pub(crate) fn span(&self, id: TypeId) -> Span {
        self.tree.types[id].span
    }

    pub(crate) fn bind(&mut self, name: &SmolStr, kind: Option<Kind>, is_inferred: bool) -> u32 {
        let kind = kind.unwrap_or_else(|| self.kinds.fresh());
        self.rigids.push(Binder { name: name.clone(), kind, is_inferred });
        self.visible.push(self.rigids.len() as u32 - 1);
        self.rigids.len() as u32 - 1
    }

    fn variable(&self, name: &str) -> Option<u32> {
        self.visible.iter().copied().rfind(|own| self.rigids[*own as usize].name == name)
    }

    /// Binds the variables of a type that are not in scope, from left to right.
    pub(crate) fn bind_free(&mut self, id: TypeId, bound: &mut Vec<u32>) {
        self.bind_free_but(id, &mut Vec::new(), bound);
    }

    /// `inner` has the variables of the `forall`s around it.
    fn bind_free_but(&mut self, id: TypeId, inner: &mut Vec<&'a SmolStr>, bound: &mut Vec<u32>) {
        let (kind, outside) = (&self.tree.types[id].kind, inner.len());
        if let Type::Name(name) = kind {
            if is_a_variable(name)
                && !inner.contains(&&name.text)
                && self.variable(&name.text).is_none()
            {
                bound.push(self.bind(&name.text, None, false));
            }
            return;
        }
        if let Type::Forall(binders, _) = kind {
            inner.extend(binders.iter().map(|own| &own.name.text));
        }
        let mut visit = |part: &TypeId| self.bind_free_but(*part, inner, bound);
        descend(|| match kind {
            Type::Function(from, Arrow { multiplicity: Multiplicity::Written(own), .. }, to) => {
                [from, own, to].into_iter().for_each(visit)
            }
            Type::Apply(a, b) | Type::Function(a, _, b) | Type::Qualified(a, b) => {
                [a, b].into_iter().for_each(visit)
            }
            Type::List(only)
            | Type::Strict(only)
            | Type::Kinded(only, _)
            | Type::Forall(_, only) => visit(only),
            Type::Tuple(parts) => parts.iter().for_each(visit),
            Type::Record(fields) => fields
                .iter()
                .flat_map(|own| own.multiplicity.iter().chain([&own.ty]))
                .for_each(visit),
            _ => {}
        });
        inner.truncate(outside);
    }

    pub(crate) fn bind_all(&mut self, binders: &[ast::Binder], bound: &mut Vec<u32>) -> Found<()> {
        for own in binders {
            let kind = own.kind.map(|kind| self.kind(kind)).transpose()?;
            bound.push(self.bind(&own.name.text, kind, own.is_inferred));
        }
        Ok(())
    }

    /// Binds the variables of a signature, and reads its context. Gives what stands after them.
    pub(crate) fn open_prefix(
        &mut self,
        mut id: TypeId,
        quantifies: bool,
    ) -> Found<(Opened, TypeId)> {
        let is_scoped = matches!(self.tree.types[id].kind, Type::Forall(..));
        let mut opened =
            Opened { variables: Vec::new(), context: Vec::new(), body: Ty::default(), is_scoped };
        if quantifies && !is_scoped {
            self.bind_free(id, &mut opened.variables);
        }
        loop {
            id = match &self.tree.types[id].kind {
                Type::Forall(binders, body) => {
                    self.bind_all(binders, &mut opened.variables).map(|()| *body)?
                }
                Type::Qualified(context, body) => {
                    self.context(*context, &mut opened.context).map(|()| *body)?
                }
                _ => return Ok((opened, id)),
            };
        }
    }

    /// Its variables stay in scope.
    pub(crate) fn open(&mut self, id: TypeId, quantifies: bool) -> Found<Opened> {
        let (opened, rest) = self.open_prefix(id, quantifies)?;
        Ok(Opened { body: self.ty(rest, &Kind::Type)?, ..opened })
    }

    /// With `Type` for each kind that is still open.
    pub(crate) fn binders(&self, variables: &[u32]) -> Vec<(u32, Binder)> {
        let settled = |own: &Binder| Binder { kind: self.kinds.settled(&own.kind), ..own.clone() };
        variables.iter().map(|own| (*own, settled(&self.rigids[*own as usize]))).collect()
    }

    pub(crate) fn close(&self, Opened { variables, context, body, .. }: &Opened) -> Ty {
        Ty::generalised(&self.binders(variables), context, body)
    }

    /// A whole signature, whose variables then go out of scope.
    pub(crate) fn scheme(&mut self, id: TypeId, quantifies: bool) -> Found<Ty> {
        let outside = self.visible.len();
        let opened = self.open(id, quantifies);
        self.visible.truncate(outside);
        Ok(self.close(&opened?))
    }

    pub(crate) fn context(&mut self, id: TypeId, found: &mut Vec<Ty>) -> Found<()> {
        if let Type::Tuple(parts) = &self.tree.types[id].kind {
            return parts.iter().try_for_each(|own| descend(|| self.context(*own, found)));
        }
        let constraint = match self.tree.types[id].kind {
            Type::Forall(..) | Type::Qualified(..) => {
                return refuse("quantified constraints", self.span(id));
            }
            _ => self.ty(id, &Kind::Constraint)?,
        };
        match constraint.as_constraint() {
            // A call stack changes no type.
            _ if self.scope.is_known(&constraint, "HasCallStack") => {}
            Some(_) => found.push(constraint),
            None => return refuse("a constraint that is a variable", self.span(id)),
        }
        Ok(())
    }

    pub(crate) fn multiplicity(&mut self, id: TypeId) -> Found<Ty> {
        match &self.tree.types[id].kind {
            Type::Literal(text) if text == "1" => Ok(Ty::One),
            Type::Literal(_) => fail(
                Code::WrongKind,
                "a multiplicity is `1`, `One`, `Many` or a variable",
                self.span(id),
            ),
            _ => self.ty(id, &Kind::Multiplicity),
        }
    }

    /// `None` for a plain arrow.
    pub(crate) fn arrow(&mut self, Arrow { multiplicity, span }: Arrow) -> Found<Option<Ty>> {
        match multiplicity {
            Multiplicity::Unwritten => Ok(None),
            _ if !self.scope.has(Extensions::LINEAR_TYPES) => Err(Some(needs_linear_types(span))),
            Multiplicity::Linear => Ok(Some(Ty::One)),
            Multiplicity::Written(own) => self.multiplicity(own).map(Some),
        }
    }

    pub(crate) fn ty(&mut self, id: TypeId, expected: &Kind) -> Found<Ty> {
        let (ty, kind) = descend(|| self.infer(id))?;
        if self.kinds.unify(&kind, expected) {
            return Ok(ty);
        }
        let [found, expected] = [&kind, expected].map(|own| self.kinds.settled(own));
        let code =
            if found.result() == expected.result() { Code::WrongArity } else { Code::WrongKind };
        fail(
            code,
            format!("this has the kind `{found}`, but `{expected}` is expected"),
            self.span(id),
        )
    }

    pub(crate) fn infer(&mut self, id: TypeId) -> Found<(Ty, Kind)> {
        let at = self.span(id);
        let ty = match &self.tree.types[id].kind {
            Type::Function(from, arrow, to) => {
                let from = self.ty(*from, &Kind::Type)?;
                Ty::fun(self.arrow(*arrow)?.unwrap_or(Ty::Many), from, self.ty(*to, &Kind::Type)?)
            }
            Type::Forall(..) | Type::Qualified(..) => self.scheme(id, false)?,
            Type::Kinded(inner, kind) => {
                let kind = self.kind(*kind)?;
                return Ok((self.ty(*inner, &kind)?, kind));
            }
            Type::Tuple(parts) if let [only] = parts[..] => return descend(|| self.infer(only)),
            Type::Tuple(parts) => return self.applied(&tuple_name(parts.len(), at)?, false, parts),
            Type::List(inner) => {
                return self.applied(&Name { text: "[]".into(), span: at }, false, &[*inner]);
            }
            Type::Wildcard if self.scope.has(Extensions::PARTIAL_SIGNATURES) => {
                return refuse("partial type signatures", at);
            }
            Type::Wildcard => return fail(Code::Hole, "a signature cannot have a `_` in it", at),
            Type::Strict(_) => {
                return fail(Code::UnexpectedToken, "a `!` belongs before a whole field", at);
            }
            Type::Literal(_) => return refuse("numbers and strings as types", at),
            Type::Record(_) => {
                return fail(
                    Code::UnexpectedToken,
                    "fields in braces belong after a constructor",
                    at,
                );
            }
            Type::Name(_) | Type::Promoted(_) | Type::Apply(..) => {
                let (head, arguments) = self.tree.type_spine(id);
                return match &self.tree.types[head].kind {
                    Type::Name(name) => self.applied(name, false, &arguments),
                    Type::Promoted(name) => self.applied(name, true, &arguments),
                    _ => self.infer(head).and_then(|head| self.apply(head, &arguments)),
                };
            }
        };
        Ok((ty, Kind::Type))
    }

    /// Reads the next argument of something of this kind, and gives the kind that is left.
    fn argument(&mut self, kind: &Kind, id: TypeId) -> Found<(Ty, Kind)> {
        let (from, to) = match self.kinds.head(kind) {
            Kind::Arrow(parts) => (parts[0].clone(), parts[1].clone()),
            other => {
                let (from, to) = (self.kinds.fresh(), self.kinds.fresh());
                if !self.kinds.unify(&other, &Kind::arrow(from.clone(), to.clone())) {
                    return fail(Code::WrongArity, "this argument is one too many", self.span(id));
                }
                (from, to)
            }
        };
        Ok((self.ty(id, &from)?, to))
    }

    fn apply(&mut self, (mut ty, mut kind): (Ty, Kind), arguments: &[TypeId]) -> Found<(Ty, Kind)> {
        for id in arguments {
            let (argument, rest) = match self.argument(&kind, *id) {
                Err(Some(Error { code: Code::WrongKind | Code::WrongArity, .. }))
                    if ty.con().is_some_and(|own| own.has_assumed_kind) =>
                {
                    return refuse("polymorphic kinds", self.span(*id));
                }
                found => found?,
            };
            match argument {
                Ty::Forall(_) if self.scope.has(Extensions::IMPREDICATIVE_TYPES) => {
                    return refuse("impredicative types", self.span(*id));
                }
                Ty::Forall(_) => {
                    return fail(
                        Code::TypeMismatch,
                        "a `forall` cannot be the argument of a type",
                        self.span(*id),
                    );
                }
                _ => (ty, kind) = (ty.app(argument), rest),
            }
        }
        Ok((ty, kind))
    }

    fn expanded(
        &mut self,
        name: &Name,
        synonym: &Synonym,
        arguments: &[TypeId],
    ) -> Found<(Ty, Kind)> {
        let Some((own, rest)) = arguments.split_at_checked(synonym.parameters) else {
            if self.scope.has(Extensions::LIBERAL_SYNONYMS) {
                return refuse("a synonym without all its arguments", name.span);
            }
            return fail(
                Code::WrongArity,
                format!(
                    "the synonym `{}` needs all of its {} arguments",
                    name.text, synonym.parameters
                ),
                name.span,
            );
        };
        let (mut types, mut kind) = (Vec::new(), synonym.kind.clone());
        for id in own {
            let argument;
            (argument, kind) = self.argument(&kind, *id)?;
            types.push(argument);
        }
        let ty = synonym.body.instantiated(&types);
        if ty.is_larger_than(MAX_SIZE) {
            return fail(
                Code::TooLarge,
                format!("this stands for a type of more than {MAX_SIZE} parts"),
                name.span,
            );
        }
        self.apply((ty, kind), rest)
    }

    fn function(&mut self, multiplicity: Ty, arguments: &[TypeId], at: Span) -> Found<(Ty, Kind)> {
        let [from, to] = arguments else { return refuse("an arrow without both of its types", at) };
        Ok((
            Ty::fun(multiplicity, self.ty(*from, &Kind::Type)?, self.ty(*to, &Kind::Type)?),
            Kind::Type,
        ))
    }

    fn applied(
        &mut self,
        name: &Name,
        is_promoted: bool,
        arguments: &[TypeId],
    ) -> Found<(Ty, Kind)> {
        match &*name.text {
            _ if is_promoted => {
                return self.promoted(name, None).and_then(|head| self.apply(head, arguments));
            }
            "->" | "→" => return self.function(Ty::Many, arguments, name.span),
            "*" if arguments.is_empty() => return Ok((self.scope.known_type("Type"), Kind::Type)),
            "~" => return refuse("equality constraints", name.span),
            "%" if !self.scope.has(Extensions::LINEAR_TYPES) => {
                return Err(Some(needs_linear_types(name.span)));
            }
            _ if is_a_variable(name) => {
                let Some(rigid) = self.variable(&name.text) else {
                    return fail(
                        Code::UnknownName,
                        format!("the type variable `{}` is not in scope", name.text),
                        name.span,
                    );
                };
                return self.apply(
                    (Ty::Rigid(rigid), self.rigids[rigid as usize].kind.clone()),
                    arguments,
                );
            }
            _ => {}
        }
        let found = match self.scope.type_name(name) {
            Ok(found) => found,
            Err(error) => {
                return self
                    .promoted(name, Some(error))
                    .and_then(|head| self.apply(head, arguments));
            }
        };

        match found.meaning.map_err(|why| why.error(&name.text, name.span))? {
            TypeMeaning::Synonym(synonym) => self.expanded(name, &synonym, arguments),
            TypeMeaning::Con(con) => {
                let head = (Ty::Con(con.clone()), con.kind.clone());
                match arguments.split_first() {
                    Some((first, rest)) if self.scope.is_known(&head.0, "FUN") => {
                        let multiplicity = self.ty(*first, &Kind::Multiplicity)?;
                        self.function(multiplicity, rest, name.span)
                    }
                    _ => self.apply(head, arguments),
                }
            }
        }
    }

    /// A constructor as a type. `otherwise` is the error if there is none.
    fn promoted(&mut self, name: &Name, otherwise: Option<Option<Error>>) -> Found<(Ty, Kind)> {
        if name.text == "[" || name.text == ":" {
            return refuse("promoted lists", name.span);
        }
        let value = self.scope.value(name).map_err(|error| otherwise.clone().unwrap_or(error))?;
        let Meaning::Constructor(con @ Con { data, .. }) = &value.meaning else {
            return Err(otherwise.flatten());
        };
        if self.scope.is_known(&con.variant().result, "Multiplicity") {
            return Ok((
                if value.name.text == "One" { Ty::One } else { Ty::Many },
                Kind::Multiplicity,
            ));
        }
        let kind = con
            .variant()
            .fields
            .iter()
            .try_rfold(self.as_kind(&Ty::Con(data.con.clone()), name.span)?, |to, own| {
                self.as_kind(&own.ty, name.span).map(|from| Kind::arrow(from, to))
            })?;
        Ok((
            Ty::Con(TyCon { name: value.name, kind: kind.clone(), has_assumed_kind: false }.into()),
            kind,
        ))
    }

    fn as_kind(&self, ty: &Ty, at: Span) -> Found<Kind> {
        Ok(match ty {
            _ if self.scope.is_known(ty, "Type") => Kind::Type,
            _ if self.scope.is_known(ty, "Constraint") => Kind::Constraint,
            _ if self.scope.is_known(ty, "Multiplicity") => Kind::Multiplicity,
            Ty::Con(con) if con.kind.parameters().next().is_none() => {
                Kind::Data(con.name.clone().into())
            }
            Ty::Fun(parts) if parts[0] == Ty::Many => descend(|| {
                Found::Ok(Kind::arrow(self.as_kind(&parts[1], at)?, self.as_kind(&parts[2], at)?))
            })?,
            Ty::Fun(_) => return fail(Code::WrongKind, "a kind cannot have a linear arrow", at),
            _ => return refuse("kinds with variables or arguments", at),
        })
    }

    pub(crate) fn kind(&mut self, id: TypeId) -> Found<Kind> {
        let outside = self.visible.len();
        self.bind_free(id, &mut Vec::new());
        let ty = self.ty(id, &Kind::Type);
        self.visible.truncate(outside);
        self.as_kind(&ty?, self.span(id))
    }
}

pub(crate) fn needs_linear_types(at: Span) -> Error {
    Error::new(Code::NotInCalculus, "multiplicities need an extension", at, "")
        .help("add `{-# LANGUAGE LinearTypes #-}` at the top of the file")
}
