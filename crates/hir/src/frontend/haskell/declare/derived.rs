//! The heads and the contexts of derived instances. Their methods are in `units/deriving.rs`.

use std::sync::Arc;

use graded_syntax::haskell::ast::{self, Tree, Type};
use graded_syntax::haskell::unsupported;
use graded_syntax::{Code, Span};

use super::{Declarer, heading};
use crate::frontend::haskell::entities::{Data, Instance, ItemIndex};
use crate::frontend::haskell::scope::Found;
use crate::frontend::haskell::types::{Kind, Ty, TyCon};
use crate::frontend::haskell::units::{DERIVABLE, inherited_methods};
use crate::frontend::haskell::{Error, Unusable};

impl Declarer<'_> {
    pub(super) fn obstacle_to_deriving(
        &self,
        class: &TyCon,
        subject: &Ty,
        has_strategy: bool,
        at: Span,
    ) -> Option<Unusable> {
        let data = subject.con().and_then(|own| self.here.data.get(&own.name.text));
        let inherited = data
            .zip(self.scope().class(&class.name))
            .and_then(|(data, class)| inherited_methods(self.scope(), data, class));
        if inherited.is_some() && !has_strategy {
            return None;
        }
        let is_known =
            class.name.module == self.world.base() && DERIVABLE.contains(&&*class.name.text);
        let feature = if is_known {
            "strategies of deriving".to_owned()
        } else {
            format!("deriving `{}`", class.name)
        };
        (!is_known || has_strategy).then(|| Unusable::because_of(&[unsupported(&feature, at)]))
    }

    /// The instances of a `deriving` clause. A class of type constructors is asked of the parameters that the fields
    /// mention. For any other, [`Declarer::infer_contexts`] finds the context.
    pub(super) fn derive(
        &mut self,
        index: ItemIndex,
        tree: &Tree,
        written: &ast::Data,
    ) -> Found<()> {
        let data = heading(tree, written.head).and_then(|(name, _)| self.here.data.get(&name.text));
        let Some(data) = data.filter(|own| own.item == index).cloned() else { return Ok(()) };
        for (classes, has_strategy) in &written.deriving {
            let classes = if let Type::Tuple(all) = &tree.types[*classes].kind {
                &all[..]
            } else {
                std::slice::from_ref(classes)
            };
            for id in classes {
                let at = tree.types[*id].span;
                let (class, kind) = match self.reader(tree).infer(*id) {
                    Ok((Ty::Con(class), Kind::Arrow(kind))) if kind[1] == Kind::Constraint => {
                        (class, kind[0].clone())
                    }
                    Ok(_) => {
                        return Err(Some(Error::new(
                            Code::WrongKind,
                            "a class belongs here",
                            at,
                            "",
                        )));
                    }
                    // Nothing here can use an instance of that class.
                    Err(Some(Error { code: Code::Unsupported, .. }) | None) => continue,
                    Err(error) => return Err(error),
                };
                let Some(count) = data.parameters.len().checked_sub(kind.parameters().count())
                else {
                    return Err(Some(Error::new(
                        Code::WrongKind,
                        format!("`{}` is a class of types of the kind `{kind}`", class.name),
                        at,
                        "",
                    )));
                };
                let is_mentioned = |place: &usize| {
                    data.variants.iter().any(|variant| {
                        let variable = variant.result.arguments()[*place];
                        variant.fields.iter().any(|own| {
                            own.ty.any(&mut |own| own == variable && matches!(own, Ty::Bound(_)))
                        })
                    })
                };
                let asked = (0..count)
                    .filter(|own| kind != Kind::Type && data.parameters[*own].kind == kind)
                    .filter(is_mentioned);
                let subject = (0..count as u32)
                    .fold(Ty::Con(data.con.clone()), |ty, own| ty.app(Ty::Bound(own)));
                let is_never_derived = [
                    "Num",
                    "Real",
                    "Integral",
                    "Fractional",
                    "Semigroup",
                    "Monoid",
                    "Applicative",
                    "Monad",
                ]
                .contains(&&*class.name.text);
                if is_never_derived && !data.is_newtype && !has_strategy {
                    return Err(Some(Error::new(
                        Code::NotDerivable,
                        format!("`{}` can be derived only for a `newtype`", class.name),
                        at,
                        "",
                    )));
                }
                let instance = Instance {
                    module: self.here.module,
                    item: index,
                    binders: data.parameters[..count].to_vec(),
                    context: asked
                        .map(|own| Ty::Con(class.clone()).app(Ty::Bound(own as u32)))
                        .collect(),
                    unusable: self.obstacle_to_deriving(&class, &subject, *has_strategy, at),
                    subject,
                    class,
                };
                self.add_instance(instance, at)?;
            }
        }
        Ok(())
    }

    /// Gives each instance of a `deriving` clause the least context that its fields need. Instances may need each
    /// other, so this repeats until none grows.
    pub(super) fn infer_contexts(&mut self) {
        let mut derived = Vec::new();
        for (class, instances) in &self.here.instances {
            for (place, own) in
                instances.iter().enumerate().filter(|(_, own)| !own.binders.is_empty())
            {
                let data = own.subject.con().and_then(|con| self.here.data.get(&con.name.text));
                let is_of_a_whole_type =
                    |data: &&Arc<Data>| data.parameters.len() == own.binders.len();
                let data = data.filter(|data| data.item == own.item).filter(is_of_a_whole_type);
                derived.extend(data.map(|data| (class.clone(), place, data.clone())));
            }
        }
        derived.sort_by_key(|(.., data)| data.item);
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (class, place, data) in &derived {
                let instance = &self.here.instances[class][*place];
                if let Some(context) = self.wider_context(instance, data) {
                    let wider = Arc::new(Instance { context, ..Instance::clone(instance) });
                    self.here.instances.entry(class.clone()).or_default()[*place] = wider;
                    has_grown = true;
                }
            }
        }
    }

    /// The context with all that the fields and the superclasses ask of parameters, if that is more than it has.
    fn wider_context(&self, instance: &Instance, data: &Data) -> Option<Vec<Ty>> {
        // A context cannot mention a variable that a constructor hides, so one stands for them all.
        let (scope, hidden) = (self.scope(), Ty::Rigid(u32::MAX));
        let of_fields = data.variants.iter().flat_map(|variant| {
            let parameter =
                |own: &Option<usize>| own.map_or(hidden.clone(), |place| Ty::Rigid(place as u32));
            let types = Vec::from_iter(variant.sources.iter().map(parameter));
            variant
                .fields
                .iter()
                .map(move |own| Ty::Con(instance.class.clone()).app(own.ty.instantiated(&types)))
        });
        let subject = instance
            .subject
            .instantiated(&Vec::from_iter((0..instance.binders.len() as u32).map(Ty::Rigid)));
        let superclasses = scope.class(&instance.class.name)?.superclasses.iter();
        let needed =
            of_fields.chain(superclasses.map(|own| Ty::Con(own.clone()).app(subject.clone())));
        let mut context = instance.context.clone();
        for left in needed.filter_map(|own| scope.search(&own, &|_| false)).flat_map(|own| own.left)
        {
            let asked = left.replaced(0, &mut |own, _| match own {
                Ty::Rigid(place) if *own != hidden => Some(Ty::Bound(*place)),
                _ => None,
            });
            if asked.as_constraint().is_some_and(|(_, own)| has_only_distinct_variables(own))
                && context.iter().all(|own| scope.implies(own, &asked).is_none())
            {
                context.retain(|own| scope.implies(&asked, own).is_none());
                context.push(asked);
            }
        }
        context.sort_by_key(|own| {
            (0..instance.binders.len() as u32).find(|place| own.count(&Ty::Bound(*place)) > 0)
        });
        (context != instance.context).then_some(context)
    }
}

/// GHC infers `C a` and `C (f a)`. For a constraint on any other type, it asks for a standalone instance.
fn has_only_distinct_variables(ty: &Ty) -> bool {
    !ty.any(&mut |own| match own {
        Ty::App(_) => false,
        Ty::Bound(_) => ty.count(own) > 1,
        _ => true,
    })
}
