//! Classes, and the heads of instances.

use std::sync::Arc;

use graded_syntax::haskell::ast::{self, Declaration, Name, Tree, Type, TypeId};
use graded_syntax::haskell::unsupported;
use graded_syntax::{Code, Span};

use super::{Declarer, Heading, TypeItem, heading};
use crate::frontend::haskell::entities::{Class, Instance, ItemIndex, Meaning, Method};
use crate::frontend::haskell::lower::defined_name;
use crate::frontend::haskell::scope::Found;
use crate::frontend::haskell::types::read::{TypeReader, refuse};
use crate::frontend::haskell::types::{Kind, Ty, TyCon};
use crate::frontend::haskell::units::{DERIVABLE, inherited_methods};
use crate::frontend::haskell::{Error, Unusable};

pub(super) fn members(body: &[Declaration]) -> impl Iterator<Item = &Name> {
    body.iter()
        .flat_map(|own| if let Declaration::Signature(names, _) = own { &names[..] } else { &[] })
}

pub(super) fn read(
    reader: &mut TypeReader<'_>,
    item: &TypeItem<'_>,
    (head, body): (TypeId, &[Declaration]),
    con: &Arc<TyCon>,
    heading: Heading,
) -> Found<Class> {
    let [parameter] = heading.parameters[..] else {
        return refuse("classes with no parameter or with several", item.name.span);
    };
    let (mut context, mut methods) = (Vec::new(), Vec::new());
    if let Type::Qualified(written, _) = reader.tree.types[head].kind {
        reader.context(written, &mut context)?;
    }
    let superclass = |own: &Ty| {
        own.as_constraint()
            .filter(|(_, own)| **own == Ty::Rigid(parameter))
            .map(|(class, _)| class.clone())
    };
    let Some(superclasses) = context.iter().map(superclass).collect() else {
        return refuse("a superclass of another type", reader.span(head));
    };
    let constraint = [Ty::Con(con.clone()).app(Ty::Rigid(parameter))];
    for declaration in body {
        let Declaration::Signature(names, ty) = declaration else { continue };
        let own = reader.scheme(*ty, true)?;
        let variable = reader.binders(&[parameter]);
        for name in names {
            let defines_it = |own: &Declaration| matches!(own, Declaration::Equation(own) if defined_name(reader.tree, own.left).is_some_and(|own| own.text == name.text));
            let scheme = Ty::generalised(&variable, &constraint, &own);
            methods.push(Method {
                name: name.text.clone(),
                scheme,
                has_default: body.iter().any(defines_it),
            });
        }
    }
    let parameter = reader.binders(&[parameter]).remove(0).1;
    Ok(Class { con: con.clone(), item: item.index, parameter, superclasses, methods })
}

impl Declarer<'_> {
    pub(super) fn add_class(&mut self, item: &TypeItem<'_>, class: Class) -> Found<()> {
        if class
            .superclasses
            .iter()
            .any(|own| self.scope().path_up(&own.name, &class.con.name).is_some())
        {
            return Err(Some(Error::new(
                Code::InfiniteType,
                format!("`{}` is its own superclass", item.name.text),
                item.name.span,
                "",
            )));
        }
        let class = Arc::new(class);
        for (place, name) in item.members().iter().enumerate() {
            self.add_value(item.index, name, Meaning::Method(class.clone(), place));
        }
        self.here.classes.insert(item.name.text.clone(), class);
        Ok(())
    }

    fn add_instance(&mut self, instance: Instance, at: Span) -> Found<()> {
        let rigids = Vec::from_iter((0..instance.binders.len() as u32).map(Ty::Rigid));
        match self.scope().instance(&instance.constraint().instantiated(&rigids)) {
            Some((other, types))
                if types.iter().all(|own| matches!(own, Ty::Rigid(_)))
                    && other.binders.len() == rigids.len() =>
            {
                return Err(Some(Error::new(
                    Code::RepeatedName,
                    format!("this type already has an instance of `{}`", instance.class.name),
                    at,
                    "",
                )));
            }
            Some(_) => return refuse("overlapping instances", at),
            None => {}
        }
        let earlier = self.here.instances.get(&instance.class.name).into_iter().flatten();
        if earlier
            .into_iter()
            .any(|own| instance.subject.matches(&own.subject, &mut vec![None; rigids.len()]))
        {
            return refuse("overlapping instances", at);
        }
        let (instance, module) = (Arc::new(instance), self.here.module);
        if instance.class.name.module != module
            && instance.subject.con().is_none_or(|own| own.name.module != module)
        {
            self.here.orphans.push(instance.clone());
        }
        self.here.instances.entry(instance.class.name.clone()).or_default().push(instance);
        Ok(())
    }

    pub(super) fn instance(&mut self, index: ItemIndex, tree: &Tree, head: TypeId) -> Found<()> {
        let (mut reader, at) = (self.reader(tree), tree.types[head].span);
        let read = reader.open_prefix(head, true).and_then(|(mut opened, rest)| {
            opened.body = reader.ty(rest, &Kind::Constraint)?;
            Ok(reader.close(&opened))
        });
        let whole = read.inspect_err(|_| {
            _ = self.here.unread.get_or_insert("an instance that could not be read".into())
        })?;
        let (binders, context, constraint) = whole.quantified();
        let Some((class, subject)) = constraint.as_constraint() else {
            return refuse("this form of instance", at);
        };

        let is_determined =
            (0..binders.len() as u32).all(|index| subject.any(&mut |own| *own == Ty::Bound(index)));
        if !is_determined {
            return refuse("an instance with a variable that its type does not decide", at);
        }
        let is_derived = matches!(tree.declarations[0], Declaration::Derived(_));
        let unusable =
            is_derived.then(|| self.obstacle_to_deriving(class, subject, false, at)).flatten();
        let (binders, context) = (binders.to_vec(), context.to_vec());
        self.add_instance(
            Instance {
                module: self.here.module,
                item: index,
                class: class.clone(),
                binders,
                context,
                subject: subject.clone(),
                unusable,
            },
            at,
        )
    }

    fn obstacle_to_deriving(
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

    /// The instances of a `deriving` clause. Each asks its class of the parameters that the fields mention.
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
                    .filter(|own| data.parameters[*own].kind == kind)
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
}
