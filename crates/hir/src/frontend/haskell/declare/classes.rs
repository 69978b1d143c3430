//! Classes, and the heads of instances.

use std::sync::Arc;

use graded_syntax::haskell::Extensions;
use graded_syntax::haskell::ast::{Declaration, Name, Tree, Type, TypeId};
use graded_syntax::{Code, Span};

use super::{Declarer, Heading, TypeItem};
use crate::frontend::haskell::Error;
use crate::frontend::haskell::entities::{Class, Instance, ItemIndex, Meaning, Method};
use crate::frontend::haskell::lower::defined_name;
use crate::frontend::haskell::scope::Found;
use crate::frontend::haskell::types::read::{TypeReader, refuse};
use crate::frontend::haskell::types::{Kind, Ty, TyCon};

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
            if self.scope().has(Extensions::SUPERCLASS_CYCLES) {
                return refuse("a class that is its own superclass", item.name.span);
            }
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

    pub(super) fn add_instance(&mut self, instance: Instance, at: Span) -> Found<()> {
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
}
