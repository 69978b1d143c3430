//! Haskell's types and kinds. As in GHC, multiplicities and class constraints are types too.

pub(super) mod kinds;
pub(super) mod read;
pub mod show;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use graded_syntax::descend;
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::GlobalName;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Ty {
    One,
    #[default]
    Many,
    Meta(u32),
    /// A variable that is in scope. It is an index into a table of [`Binder`]s.
    Rigid(u32),
    /// Counts the binders of the enclosing [`Forall`]s, from the first of the innermost.
    Bound(u32),
    Con(Arc<TyCon>),
    App(Arc<[Ty; 2]>),
    /// The multiplicity, the argument and the result.
    Fun(Arc<[Ty; 3]>),
    Forall(Arc<Forall>),
}

/// The arguments of a type or of a scheme, of which there are seldom many.
pub type Types = SmallVec<[Ty; 3]>;

/// A data type, a class or a promoted constructor.
#[derive(Debug, PartialEq, Eq)]
pub struct TyCon {
    pub name: GlobalName,
    pub kind: Kind,
    /// Whether GHC would make its kind polymorphic, where `Type` is assumed here.
    pub has_assumed_kind: bool,
}

impl Hash for TyCon {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Forall {
    pub binders: Vec<Binder>,
    pub context: Vec<Ty>,
    /// Never a `Forall` itself.
    pub body: Ty,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub name: SmolStr,
    pub kind: Kind,
    /// Whether `@` passes over it.
    pub is_inferred: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Type,
    Constraint,
    Multiplicity,
    Data(Arc<GlobalName>),
    Arrow(Arc<[Kind; 2]>),
    Meta(u32),
}

impl Kind {
    pub fn arrow(from: Kind, to: Kind) -> Kind {
        Kind::Arrow([from, to].into())
    }

    pub fn result(&self) -> &Kind {
        match self {
            Kind::Arrow(parts) => parts[1].result(),
            other => other,
        }
    }

    pub fn parameters(&self) -> impl Iterator<Item = &Kind> {
        fn arrow(kind: &Kind) -> Option<&[Kind; 2]> {
            if let Kind::Arrow(parts) = kind { Some(parts) } else { None }
        }
        std::iter::successors(arrow(self), |[_, to]| arrow(to)).map(|[from, _]| from)
    }
}

impl Ty {
    /// Whether the two are one variable, or one node.
    #[inline]
    pub fn is(&self, other: &Ty) -> bool {
        match (self, other) {
            (Ty::One, Ty::One) | (Ty::Many, Ty::Many) => true,
            (Ty::Meta(a), Ty::Meta(b)) | (Ty::Rigid(a), Ty::Rigid(b)) => a == b,
            (Ty::Con(a), Ty::Con(b)) => Arc::ptr_eq(a, b),
            (Ty::App(a), Ty::App(b)) => Arc::ptr_eq(a, b),
            (Ty::Fun(a), Ty::Fun(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    pub fn app(self, argument: Ty) -> Ty {
        Ty::App([self, argument].into())
    }

    pub fn fun(multiplicity: Ty, from: Ty, to: Ty) -> Ty {
        Ty::Fun([multiplicity, from, to].into())
    }

    /// `context` and `body` have the binders as [`Ty::Bound`].
    pub fn forall(binders: Vec<Binder>, context: Vec<Ty>, body: Ty) -> Ty {
        if binders.is_empty() && context.is_empty() {
            body
        } else {
            Ty::Forall(Forall { binders, context, body }.into())
        }
    }

    /// Quantifies over rigid variables, each with its binder. A `forall` at the top of `body` joins this one.
    pub fn generalised(variables: &[(u32, Binder)], context: &[Ty], body: &Ty) -> Ty {
        let (inner_binders, inner_context, body) = body.quantified();
        if variables.is_empty() && context.is_empty() && inner_binders.is_empty() {
            return Ty::forall(Vec::new(), inner_context.to_vec(), body.clone());
        }
        let count = variables.len() as u32;
        let close = |ty: &Ty| {
            ty.replaced(0, &mut |own, depth| match own {
                Ty::Rigid(rigid) => Some(Ty::Bound(
                    depth + variables.iter().position(|(own, _)| own == rigid)? as u32,
                )),
                Ty::Bound(index) if *index >= depth => Some(Ty::Bound(index + count)),
                _ => None,
            })
        };
        let binders = variables.iter().map(|(_, own)| own).chain(inner_binders).cloned();
        Ty::forall(
            binders.collect(),
            context.iter().chain(inner_context).map(close).collect(),
            close(body),
        )
    }

    /// Its binders, its context and its body. The first two are empty if it is no `forall`.
    pub fn quantified(&self) -> (&[Binder], &[Ty], &Ty) {
        match self {
            Ty::Forall(own) => (&own.binders, &own.context, &own.body),
            _ => (&[], &[], self),
        }
    }

    /// A part of a `forall`, with these types for its binders.
    pub fn instantiated(&self, arguments: &[Ty]) -> Ty {
        if arguments.is_empty() {
            return self.clone();
        }
        self.replaced(0, &mut |own, depth| {
            let Ty::Bound(index) = own else { return None };
            let argument = arguments.get(index.checked_sub(depth)? as usize)?;
            let shift = &mut |own: &Ty, inner| {
                matches!(own, Ty::Bound(index) if *index >= inner).then(|| own.shifted(depth))
            };
            Some(if depth == 0 { argument.clone() } else { argument.replaced(0, shift) })
        })
    }

    fn shifted(&self, by: u32) -> Ty {
        if let Ty::Bound(index) = self { Ty::Bound(index + by) } else { self.clone() }
    }

    /// A copy with each variable that `change` gives a type for. It also gets the number of binders around that.
    pub fn replaced(&self, depth: u32, change: &mut impl FnMut(&Ty, u32) -> Option<Ty>) -> Ty {
        self.changed(depth, change).unwrap_or_else(|| self.clone())
    }

    /// `None` if nothing changes, which saves a copy.
    #[inline]
    fn changed(&self, depth: u32, change: &mut impl FnMut(&Ty, u32) -> Option<Ty>) -> Option<Ty> {
        match self {
            Ty::One | Ty::Many | Ty::Con(_) => None,
            Ty::Meta(_) | Ty::Rigid(_) | Ty::Bound(_) => change(self, depth),
            Ty::App(_) | Ty::Fun(_) | Ty::Forall(_) => {
                descend(|| self.changed_inside(depth, change))
            }
        }
    }

    fn changed_inside(
        &self,
        depth: u32,
        change: &mut impl FnMut(&Ty, u32) -> Option<Ty>,
    ) -> Option<Ty> {
        let or = |new: Option<Ty>, old: &Ty| new.unwrap_or_else(|| old.clone());
        match self {
            Ty::App(parts) => {
                let [head, last] = &**parts;
                match (head.changed(depth, change), last.changed(depth, change)) {
                    (None, None) => None,
                    (a, b) => Some(or(a, head).app(or(b, last))),
                }
            }
            Ty::Fun(parts) => {
                let [arrow, from, to] = &**parts;
                let first = arrow.changed(depth, change);
                match (first, from.changed(depth, change), to.changed(depth, change)) {
                    (None, None, None) => None,
                    (a, b, c) => Some(Ty::fun(or(a, arrow), or(b, from), or(c, to))),
                }
            }
            Ty::Forall(own) => {
                let depth = depth + own.binders.len() as u32;
                let context = own.context.iter().map(|own| own.replaced(depth, change)).collect();
                Some(Ty::forall(own.binders.clone(), context, own.body.replaced(depth, change)))
            }
            _ => None,
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Ty> {
        let (parts, body): (&[Ty], _) = match self {
            Ty::App(parts) => (&parts[..], None),
            Ty::Fun(parts) => (&parts[..], None),
            Ty::Forall(own) => (&own.context, Some(&own.body)),
            _ => (&[], None),
        };
        parts.iter().chain(body)
    }

    /// Whether the type or a part of it, at any depth, passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Ty) -> bool) -> bool {
        test(self) || self.parts().any(|own| descend(|| own.any(test)))
    }

    /// How often a type occurs in it.
    pub fn count(&self, part: &Ty) -> usize {
        let mut count = 0;
        self.any(&mut |own| {
            count += usize::from(own == part);
            false
        });
        count
    }

    pub fn is_larger_than(&self, mut nodes: usize) -> bool {
        self.any(&mut |_| nodes.checked_sub(1).map(|left| nodes = left).is_none())
    }

    /// Adds its rigid variables that are not there yet.
    pub fn note_rigids(&self, found: &mut Vec<u32>) {
        self.any(&mut |own| {
            if let Ty::Rigid(rigid) = own
                && !found.contains(rigid)
            {
                found.push(*rigid);
            }
            false
        });
    }

    pub fn head(&self) -> &Ty {
        let mut head = self;
        while let Ty::App(parts) = head {
            head = &parts[0];
        }
        head
    }

    pub fn arguments(&self) -> SmallVec<[&Ty; 4]> {
        let (mut head, mut arguments) = (self, SmallVec::new());
        while let Ty::App(parts) = head {
            arguments.push(&parts[1]);
            head = &parts[0];
        }
        arguments.reverse();
        arguments
    }

    pub fn con(&self) -> Option<&Arc<TyCon>> {
        if let Ty::Con(con) = self.head() { Some(con) } else { None }
    }

    /// The class and the type of a constraint.
    pub fn as_constraint(&self) -> Option<(&Arc<TyCon>, &Ty)> {
        match self {
            Ty::App(parts) if let [Ty::Con(class), subject] = &**parts => Some((class, subject)),
            _ => None,
        }
    }

    /// Finds types for the bound variables of this one that make it `target`.
    pub fn matches(&self, target: &Ty, found: &mut [Option<Ty>]) -> bool {
        match (self, target) {
            (Ty::Bound(index), _) => {
                found[*index as usize].get_or_insert_with(|| target.clone()) == target
            }
            (Ty::App(_), Ty::App(_)) | (Ty::Fun(_), Ty::Fun(_)) => self
                .parts()
                .zip(target.parts())
                .all(|(own, other)| descend(|| own.matches(other, found))),
            _ => self == target,
        }
    }
}
