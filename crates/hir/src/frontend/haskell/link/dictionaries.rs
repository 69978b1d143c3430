//! Classes as data types, and constraints as arguments.

use std::sync::Arc;

use graded_syntax::descend;
use smol_str::format_smolstr;

use super::names::suffix;
use super::{Linker, Origin, Recipe, Target, core_name};
use crate::core::{Clause, Construction, LocalId, Name, Term, TermId};
use crate::frontend::haskell::body::Expr;
use crate::frontend::haskell::entities::{Class, Data, Field, Instance, Meaning, Variant};
use crate::frontend::haskell::types::{Kind, Ty, Types};
use crate::types::data::{Constructor, Head};

/// A class, and the place of a superclass in it.
type Superclass<'a> = (&'a Arc<Class>, usize);

/// The types of a dictionary's fields.
fn fields(class: &Class, subject: &Ty) -> Vec<Ty> {
    let superclasses =
        class.superclasses.iter().map(|own| Ty::Con(own.clone()).app(subject.clone()));
    superclasses.chain(class.methods.iter().map(|own| own.at(subject))).collect()
}

pub(super) fn as_data(class: &Class) -> Data {
    let close = |ty: Ty| {
        ty.replaced(0, &mut |own, depth| (*own == Ty::Rigid(0)).then_some(Ty::Bound(depth)))
    };
    let variant = Variant::new(
        format_smolstr!("{}Dictionary", core_name(&class.con.name.text)),
        vec![class.parameter.clone()],
        Vec::new(),
        fields(class, &Ty::Rigid(0))
            .into_iter()
            .map(|ty| Field { name: None, multiplicity: Ty::One, ty: close(ty) })
            .collect(),
        Ty::Con(class.con.clone()).app(Ty::Bound(0)),
    );
    Data {
        con: class.con.clone(),
        item: class.item,
        parameters: vec![class.parameter.clone()],
        variants: vec![variant],
        is_newtype: false,
    }
}

fn lowered(name: &str) -> String {
    let name = core_name(name);
    name.chars().take(1).flat_map(char::to_lowercase).chain(name.chars().skip(1)).collect()
}

impl Target {
    fn of_class(class: &Class, member: &str, stem: String, scheme: Ty, recipe: Recipe) -> Target {
        Target {
            origin: Origin::Item(class.con.name.module, class.item),
            member: member.into(),
            stem: Some(stem.into()),
            scheme,
            recipe,
        }
    }

    fn of_instance(
        instance: &Instance,
        member: &str,
        stem: &str,
        scheme: Ty,
        recipe: Recipe,
    ) -> Target {
        let stem = format_smolstr!("{}{}", stem.trim_end_matches('\''), suffix(&instance.subject));
        Target {
            origin: Origin::Item(instance.module, instance.item),
            member: member.into(),
            stem: Some(stem),
            scheme,
            recipe,
        }
    }

    fn dictionary(instance: &Arc<Instance>) -> Target {
        let (name, scheme) = (
            &instance.class.name.text,
            Ty::forall(instance.binders.clone(), instance.context.clone(), instance.constraint()),
        );
        Target::of_instance(
            instance,
            &format!("instance {name}"),
            &lowered(name),
            scheme,
            Recipe::Dictionary(instance.clone()),
        )
    }

    fn superclass(class: &Arc<Class>, place: usize) -> Target {
        let (own, other) = (&class.con, &class.superclasses[place]);
        let [from, to] = [own, other].map(|own| Ty::Con(own.clone()).app(Ty::Bound(0)));
        let (stem, scheme) = (
            format!("{}Of{}", lowered(&other.name.text), core_name(&own.name.text)),
            Ty::forall(vec![class.parameter.clone()], vec![from], to),
        );
        Target::of_class(
            class,
            &format!("superclass {place}"),
            stem,
            scheme,
            Recipe::Select(class.clone(), place),
        )
    }

    pub(super) fn selector(data: &Data, field: &str, scheme: Ty) -> Target {
        Target {
            origin: Origin::Item(data.con.name.module, data.item),
            member: field.into(),
            stem: None,
            scheme,
            recipe: Recipe::Unit,
        }
    }
}

/// What a use of a method comes to.
pub(super) enum Callee {
    Target(Target, Types),
    Primitive(smol_str::SmolStr),
}

impl<'a> Linker<'a> {
    /// Brings dictionaries into scope, and gives their variables.
    pub(super) fn give(&mut self, constraints: impl IntoIterator<Item = Ty>) -> Vec<LocalId> {
        let give = |constraint: Ty| {
            let hint = constraint.con().map_or_else(String::new, |class| lowered(&class.name.text));
            let local = self.local(
                Name::Hint(core_name(&hint)),
                &constraint,
                std::slice::from_ref(&Ty::Many),
            );
            self.frame().givens.push((constraint, local));
            local
        };
        constraints.into_iter().map(give).collect()
    }

    /// The dictionary in scope that a constraint follows from, and the last superclass on the way.
    fn given(&self, constraint: &Ty) -> Option<(LocalId, Option<Superclass<'a>>)> {
        let paths = self.frames.last()?.givens.iter().filter_map(|(own, local)| {
            Some((*local, self.scope.implies(&self.refined(own), constraint)?))
        });
        paths.min_by_key(|(_, path)| path.len()).map(|(local, mut path)| (local, path.pop()))
    }

    pub(super) fn is_met_by_instances(&self, constraint: &Ty) -> bool {
        self.scope.search(constraint, &|_| false).is_some_and(|own| own.left.is_empty())
    }

    pub(super) fn evidence(&mut self, constraint: &Ty) -> TermId {
        descend(|| match (self.given(constraint), constraint.as_constraint()) {
            (Some((local, None)), _) => self.use_of(local),
            (Some((_, Some((class, place)))), Some((_, subject))) => {
                self.reference(&Target::superclass(class, place), std::slice::from_ref(subject))
            }
            _ if let Some((instance, types)) = self.scope.instance(constraint) => {
                let target = Target::dictionary(instance);
                let search = (!instance.is_decreasing())
                    .then(|| self.scope.search(constraint, &|own| self.given(own).is_some()));
                match search.flatten().filter(|own| own.is_circular) {
                    // Written out it would never end, but a copy for these types can use itself.
                    Some(circle) => self.specialised(&target, &types, &circle.left),
                    None => self.reference(&target, &types),
                }
            }
            _ => {
                self.refuse("a constraint that no use of its definition could decide");
                self.add(Term::Unit)
            }
        })
    }

    pub(super) fn with_dictionaries(&mut self, function: TermId, constraints: &[Ty]) -> TermId {
        constraints.iter().fold(function, |function, own| {
            let dictionary = self.evidence(own);
            self.apply(function, &Ty::Many, dictionary)
        })
    }

    /// With a known instance, a method is that instance's definition, or else the default.
    pub(super) fn method(&self, class: &Arc<Class>, place: usize, arguments: &[Ty]) -> Callee {
        let (method, constraint) =
            (&class.methods[place], Ty::Con(class.con.clone()).app(arguments[0].clone()));
        let stem = core_name(&method.name);
        let known = self
            .program
            .filter(|_| self.given(&constraint).is_none())
            .and_then(|own| Some((own, self.scope.instance(&constraint)?)));
        let Some((program, (instance, types))) = known else {
            let recipe = Recipe::Select(class.clone(), class.superclasses.len() + place);
            return Callee::Target(
                Target::of_class(
                    class,
                    &format!("select {}", method.name),
                    stem.into(),
                    method.scheme.clone(),
                    recipe,
                ),
                arguments.into(),
            );
        };
        let member = instance.member(method);
        let own =
            Target::of_instance(instance, &member, &stem, instance.scheme_of(method), Recipe::Unit);
        let units = program.units(&own.origin);
        match units
            .iter()
            .find(|own| own.member == member)
            .map(|own| &own.typed.body.exprs[own.typed.root].kind)
        {
            Some(Expr::Global(value)) if let Meaning::Primitive(primitive) = &value.meaning => {
                Callee::Primitive(primitive.0.clone())
            }
            None if method.has_default && !program.is_unread(&own.origin) => Callee::Target(
                Target::of_class(
                    class,
                    &method.name,
                    stem.into(),
                    method.scheme.clone(),
                    Recipe::Unit,
                ),
                arguments.into(),
            ),
            _ => Callee::Target(own, [&types, &arguments[1..]].concat().into()),
        }
    }

    /// Ends the scope of some type variables and dictionaries. `outside` is how many were given before those.
    pub(super) fn close_abstraction(
        &mut self,
        rigids: &[crate::Rigid],
        dictionaries: &[LocalId],
        outside: usize,
        body: TermId,
    ) -> TermId {
        self.frame().givens.truncate(outside);
        let function = self.lambdas(dictionaries, body);
        rigids.iter().rfold(function, |body, own| self.add(Term::TypeLambda(*own, body)))
    }

    /// Takes the `forall` off a term of the type `scheme`.
    pub(super) fn instantiated(&mut self, term: TermId, scheme: &Ty, arguments: &[Ty]) -> TermId {
        let applied = arguments.iter().fold(term, |term, own| {
            let ty = self.ty(own);
            self.add(Term::TypeApply(term, ty))
        });
        self.with_dictionaries(
            applied,
            &Vec::from_iter(scheme.quantified().1.iter().map(|own| own.instantiated(arguments))),
        )
    }

    /// A method may take its own dictionary. By value that must wait until the method is called.
    pub(super) fn waiting_for_a_call(&mut self, method: TermId, ty: &Ty) -> TermId {
        let (Term::Apply(..), Ty::Fun(parts)) = (&self.frame().core.terms[method], ty) else {
            return method;
        };
        self.saturated(ty, 1, Default::default(), |this, operands| {
            this.apply(method, &parts[0], operands[0])
        })
    }

    pub(super) fn dictionary(&mut self, instance: &Instance, arguments: &[Ty]) -> TermId {
        let (class, subject) = (
            self.scope.class(&instance.class.name).expect("it has an instance"),
            instance.subject.instantiated(arguments),
        );
        let field = |(place, ty): (usize, Ty)| {
            let Some(place) = place.checked_sub(class.superclasses.len()) else {
                return self.evidence(&ty);
            };
            let (binders, context, body) = ty.quantified();
            let (variables, rigids) = self.new_variables(binders);
            let (bound, outside) = (
                Vec::from_iter(variables.iter().map(|own| self.bind_in_core(*own))),
                self.frame().givens.len(),
            );
            let dictionaries = self.give(context.iter().map(|own| own.instantiated(&rigids)));
            let callee =
                self.method(class, place, &[std::slice::from_ref(&subject), &rigids].concat());
            let ty = body.instantiated(&rigids);
            let method = self.call(callee, &ty, Default::default(), Default::default());
            let body = self.waiting_for_a_call(method, &ty);
            self.close_abstraction(&bound, &dictionaries, outside, body)
        };
        let fields = fields(class, &subject).into_iter().enumerate().map(field).collect();
        let constructor = Constructor { data: self.data_type(&as_data(class)), index: 0 };
        let instances = self.instances(&constructor.variant().scheme, [&subject]);
        self.add(Term::Construct(Construction { constructor, instances, fields }.into()))
    }

    /// The body of a definition that takes a field from its first dictionary.
    pub(super) fn selection(&mut self, class: &Class, field: usize, arguments: &[Ty]) -> TermId {
        let (types, dictionary) = (fields(class, &arguments[0]), self.frame().givens[0].1);
        if self.frame().givens.len() == 1 {
            self.frame().core.locals[dictionary].name = Name::Parameter;
        }
        let local = |(place, ty): (usize, &Ty)| {
            self.local(
                Name::Written(if place == field { "field" } else { "_" }.into()),
                ty,
                std::slice::from_ref(&Ty::Many),
            )
        };
        let locals = Vec::from_iter(types.iter().enumerate().map(local));
        let [scrutinee, chosen] = [dictionary, locals[field]].map(|own| self.use_of(own));
        let body = self.instantiated(chosen, &types[field], &arguments[1..]);
        let head = Head::Data(Constructor { data: self.data_type(&as_data(class)), index: 0 });
        let patterns = [Some(head)].into_iter().chain(locals.iter().map(|_| None)).collect();
        self.single_clause(
            scrutinee,
            crate::Mode::Graded(graded_grades::builtin::many()),
            Clause::new(patterns, locals.into(), body),
        )
    }

    /// Asks for the selectors of the module's fields, and for the instances that it writes out, so that a translation
    /// has them even if nothing uses them.
    pub(super) fn request_members(&mut self) {
        let (here, Some(program)) = (self.scope.here, self.program) else { return };
        let mut data = Vec::from_iter(here.data.values());
        data.sort_by_key(|own| own.item);
        for data in data {
            for name in
                data.variants.iter().flat_map(|own| &own.fields).filter_map(|own| own.name.as_ref())
            {
                data.selector(name).iter().for_each(|scheme| {
                    _ = self.request(&Target::selector(data, name, scheme.clone()), None, scheme)
                });
            }
        }
        let is_written = |own: &&Arc<Instance>| {
            program
                .units(&Origin::Item(own.module, own.item))
                .iter()
                .any(|own| own.generated_at.is_none())
        };
        let is_first_order =
            |own: &&Arc<Instance>| own.class.kind.parameters().all(|own| *own == Kind::Type);
        let mut instances = Vec::from_iter(
            here.instances.values().flatten().filter(is_written).filter(is_first_order),
        );
        instances.sort_by_key(|own| own.item);
        for target in instances.into_iter().map(Target::dictionary) {
            self.request(&target, None, &target.scheme);
        }
    }
}
