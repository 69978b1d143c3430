//! Turns checked units into cores. A module is *linked* with all that it uses, from the library and from other
//! modules, into one list of definitions with names of their own.
//!
//! - A class is a data type, its *dictionary*, with a field for each superclass and each method. A constraint is
//!   an unrestricted argument of that type.
//! - A definition whose constraints are all met by instances is *specialised*: it gets a copy for those types, which
//!   takes no dictionaries. That is not done for a definition of the module itself, unless one of its classes is of
//!   type constructors, whose dictionaries have polymorphic fields.
//! - A local definition that is recursive or polymorphic is *lifted* to the top level.
//!
//! The types here are [`Ty`]s with no metas, whose rigid variables are indices into [`Linker::variables`].

mod conversions;
mod dictionaries;
mod guards;
mod lifting;
mod matches;
mod names;
mod primitives;
mod sinking;
mod terms;
mod types;

use std::collections::VecDeque;
use std::sync::Arc;

use graded_syntax::haskell::unsupported;
use graded_syntax::{Code, Span};
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

pub use names::core_name;

use super::entities::{Class, Instance, ItemIndex};
use super::scope::Scope;
use super::types::{Binder, Kind, Ty};
use super::units::Checked;
use super::{Error, LANGUAGE};
use crate::core::{Core, LocalId, Term, TermId};
use crate::types::data::DataType;
use crate::{GlobalName, ModuleId, Signature, Space, Type, kernel};
use conversions::Conversions;
use names::Names;
use terms::Emitter;

/// A type that is larger than this is not specialised for, which ends polymorphic recursion.
const MAX_SPECIALISED: usize = 60;

/// The declaration that something comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Value(GlobalName),
    Item(ModuleId, ItemIndex),
}

impl Origin {
    pub fn module(&self) -> ModuleId {
        match self {
            Origin::Value(name) => name.module,
            Origin::Item(module, _) => *module,
        }
    }
}

pub trait Program {
    /// The units of a declaration. One that does not parse has none.
    fn units(&self, origin: &Origin) -> &[Checked];
    /// Whether a declaration has an error outside its units, so that some may be missing.
    fn is_unread(&self, origin: &Origin) -> bool;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Data(Arc<DataType>),
    Defined(Arc<Core>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Linked {
    pub name: SmolStr,
    pub origin: Origin,
    pub content: Content,
    /// Whether it is what its declaration says, and not a part or a copy of that.
    pub is_primary: bool,
    /// Where each of its failure points is, in the item with its equations.
    pub spans: Vec<Span>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct LinkedModule {
    pub definitions: Vec<Linked>,
    /// The declarations that are needed, and have errors of their own or this one.
    pub failures: Vec<(Origin, Option<Error>)>,
}

/// Something that a term can refer to.
#[derive(Clone)]
struct Target {
    origin: Origin,
    member: SmolStr,
    /// What its name is made from, unless that is `member`.
    stem: Option<SmolStr>,
    scheme: Ty,
    recipe: Recipe,
}

#[derive(Clone)]
enum Recipe {
    /// It is the unit of that `member`.
    Unit,
    Dictionary(Arc<Instance>),
    /// The field of a dictionary with this index.
    Select(Arc<Class>, usize),
}

/// For a copy, the types that stand for the binders of the original. They have its own binders as [`Ty::Bound`].
type Specialisation = Option<Arc<[Ty]>>;

struct Request {
    target: Target,
    specialisation: Specialisation,
    scheme: Ty,
    signature: Arc<Signature>,
}

struct Variable {
    binder: Binder,
    /// What it is in the core at hand. If nothing, the core does not depend on it.
    core: Option<Type>,
}

/// The core that is being built.
struct Frame {
    core: Core,
    spans: Vec<Span>,
    /// The dictionaries in scope.
    givens: Vec<(Ty, LocalId)>,
    /// Each use so far of a variable that is not linear.
    uses: Vec<LocalId>,
    linear_uses: Vec<LocalId>,
}

struct Linker<'a> {
    scope: Scope<'a>,
    /// `None` if one unit is only to be checked. Nothing is then specialised.
    program: Option<&'a dyn Program>,
    names: Names,
    variables: Vec<Variable>,
    /// What the arms around here tell about rigid variables.
    refinements: Vec<(u32, Ty)>,
    /// By origin, member, specialisation and context.
    signatures: FxHashMap<(Origin, SmolStr, Specialisation, Vec<Ty>), Arc<Signature>>,
    conversions: Conversions,
    pending: VecDeque<Request>,
    frames: Vec<Frame>,
    /// The first thing in the definition at hand that a core cannot say.
    obstacle: Option<Error>,
    result: LinkedModule,
    /// With no `program`, the cores go here instead.
    unverified: Vec<Core>,
}

/// Has the kernel check a core that was built here.
pub fn verify(core: &Core) -> Result<(), Error> {
    kernel::check(core).map_err(|violation| {
        let message = "the kernel rejected the core of this definition";
        Error::new(Code::Internal, message, Span::default(), "")
            .help(format!("it breaks this rule: {}", violation.0))
    })
}

/// The cores of a well-typed unit by itself. They serve only to [`verify`] it.
pub fn cores(scope: Scope<'_>, unit: &Checked) -> Result<Vec<Core>, Error> {
    let mut linker = Linker { conversions: Conversions::take_over(), ..Linker::new(scope, None) };
    let origin = Origin::Item(scope.here.module, 0);
    let target = Target {
        origin,
        member: SmolStr::default(),
        stem: None,
        scheme: unit.scheme.clone(),
        recipe: Recipe::Unit,
    };
    let signature = linker.signature_of(SmolStr::default(), &unit.scheme);
    linker.define(
        &Request { target, specialisation: None, scheme: unit.scheme.clone(), signature },
        Some(unit),
    );
    match linker.result.failures.pop() {
        // What could not be converted must be refused again, so the conversions are not kept.
        Some((_, Some(error))) => Err(error),
        _ => {
            linker.conversions.leave();
            Ok(linker.unverified)
        }
    }
}

/// `values` are those of the module itself, in their order.
pub fn link(scope: Scope<'_>, program: &dyn Program, values: &[SmolStr]) -> LinkedModule {
    let (mut linker, here) = (Linker::new(scope, Some(program)), scope.here);
    let mut data = Vec::from_iter(here.data.values());
    data.sort_by_key(|own| own.item);
    data.iter().for_each(|own| linker.name_data(own));
    let mut main = None;
    for text in values {
        let name = GlobalName::new(here.module, text);
        let Ok(scheme) = scope.world.scheme(&name) else { continue };
        let (mut target, (binders, context, body)) =
            (Target::value(&name, scheme.clone()), scheme.quantified());
        if text == "main" && context.is_empty() && scope.is_known(body, "IO") {
            linker.names.claim(Space::Value, "main");
            (target.stem, main) = (
                Some("program".into()),
                Some((target.clone(), vec![scope.known_type("Unit"); binders.len()])),
            );
        }
        linker.request(&target, None, &scheme);
    }
    linker.request_members();
    if let Some((target, arguments)) = main {
        linker.define_main(&target, &arguments);
    }
    while let Some(request) = linker.pending.pop_front() {
        let unit = program
            .units(&request.target.origin)
            .iter()
            .find(|own| own.member == request.target.member && own.is_well_typed);
        match (&request.target.recipe, unit) {
            (Recipe::Unit, None) => linker.result.failures.push((request.target.origin, None)),
            _ => linker.define(&request, unit),
        }
    }
    linker.define_data_types();
    let mut result = linker.result;
    // A type that cannot be said is replaced by another, and the kernel then rejects its users too.
    let has = |code: Code, own: &Option<Error>| own.as_ref().is_some_and(|own| own.code == code);
    if result.failures.iter().any(|(_, own)| has(Code::Unsupported, own)) {
        result.failures.retain(|(_, own)| !has(Code::Internal, own));
    }
    result
}

impl Target {
    fn value(name: &GlobalName, scheme: Ty) -> Target {
        Target {
            origin: Origin::Value(name.clone()),
            member: name.text.clone(),
            stem: None,
            scheme,
            recipe: Recipe::Unit,
        }
    }
}

impl<'a> Linker<'a> {
    fn new(scope: Scope<'a>, program: Option<&'a dyn Program>) -> Self {
        Linker {
            scope,
            program,
            names: Names::new(program.is_some()),
            variables: Vec::new(),
            refinements: Vec::new(),
            signatures: FxHashMap::default(),
            conversions: Conversions::default(),
            pending: VecDeque::new(),
            frames: Vec::new(),
            obstacle: None,
            result: LinkedModule::default(),
            unverified: Vec::new(),
        }
    }

    fn refuse(&mut self, feature: &str) {
        self.obstacle.get_or_insert_with(|| unsupported(feature, Span::default()));
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("terms are built inside a definition")
    }

    fn add(&mut self, term: Term) -> TermId {
        self.frame().core.add(term)
    }

    fn request(
        &mut self,
        target: &Target,
        specialisation: Specialisation,
        scheme: &Ty,
    ) -> Arc<Signature> {
        if self.program.is_none() {
            return self.nameless_signature(scheme);
        }
        let context = scheme.quantified().1.to_vec();
        let key = (target.origin.clone(), target.member.clone(), specialisation.clone(), context);
        if let Some(known) = self.signatures.get(&key) {
            return known.clone();
        }
        let stem = target.stem.clone().unwrap_or_else(|| core_name(&target.member));
        let stem = specialisation
            .iter()
            .flat_map(|own| own.iter())
            .fold(stem, |stem, own| format_smolstr!("{stem}{}", names::suffix(own)));
        let name = self.names.claim(Space::Value, &stem);
        let signature = self.signature_of(name, scheme);
        self.signatures.insert(key, signature.clone());
        self.pending.push_back(Request {
            target: target.clone(),
            specialisation,
            scheme: scheme.clone(),
            signature: signature.clone(),
        });
        signature
    }

    fn may_specialise(&self, target: &Target, constraints: &[Ty]) -> bool {
        let (Some(program), Recipe::Unit | Recipe::Dictionary(_)) = (self.program, &target.recipe)
        else {
            return false;
        };
        let is_own =
            matches!(&target.origin, Origin::Value(name) if name.module == self.scope.here.module);
        let is_of_constructors = |own: &Ty| {
            own.con().is_some_and(|class| class.kind.parameters().any(|own| *own != Kind::Type))
        };
        !constraints.is_empty()
            && (!is_own || constraints.iter().any(is_of_constructors))
            && constraints
                .iter()
                .all(|own| !own.is_larger_than(MAX_SPECIALISED) && self.is_met_by_instances(own))
            && program.units(&target.origin).iter().all(|own| !own.typed.facts.has_refinements())
    }

    /// A use of a target, with these types for its binders, and with its dictionaries.
    fn reference(&mut self, target: &Target, arguments: &[Ty]) -> TermId {
        let context = target.scheme.quantified().1;
        let constraints = Vec::from_iter(context.iter().map(|own| own.instantiated(arguments)));
        if !self.may_specialise(target, &constraints) {
            let signature = self.request(target, None, &target.scheme);
            let global = self.global(signature, arguments);
            return self.with_dictionaries(global, &constraints);
        }
        self.specialised(target, arguments, &[])
    }

    /// A use of a copy of a target, which takes only the dictionaries for `left`. The copy is polymorphic in all that
    /// its constraints leave open.
    fn specialised(&mut self, target: &Target, arguments: &[Ty], left: &[Ty]) -> TermId {
        let (binders, context, body) = target.scheme.quantified();
        let mut parameters = Vec::<(Ty, Binder)>::new();
        let mut places = FxHashMap::<u32, u32>::default();
        let mut close = |ty: &Ty, parameters: &mut Vec<(Ty, Binder)>| {
            ty.replaced(0, &mut |leaf, depth| {
                let Ty::Rigid(rigid) = leaf else { return None };
                let place = places.entry(*rigid).or_insert_with(|| {
                    parameters.push((leaf.clone(), self.variables[*rigid as usize].binder.clone()));
                    parameters.len() as u32 - 1
                });
                Some(Ty::Bound(depth + *place))
            })
        };
        let mut patterns = Vec::new();
        for (index, (binder, argument)) in (0..).zip(binders.iter().zip(arguments)) {
            if context.iter().any(|own| own.count(&Ty::Bound(index)) > 0) {
                patterns.push(close(argument, &mut parameters));
            } else {
                patterns.push(Ty::Bound(parameters.len() as u32));
                parameters.push((argument.clone(), binder.clone()));
            }
        }
        let context = left.iter().map(|own| close(own, &mut parameters)).collect();
        let (arguments, binders): (Vec<Ty>, Vec<Binder>) = parameters.into_iter().unzip();
        let scheme = Ty::forall(binders, context, body.instantiated(&patterns));
        let signature = self.request(target, Some(patterns.into()), &scheme);
        let global = self.global(signature, &arguments);
        self.with_dictionaries(global, left)
    }

    /// Starts a core, in which these variables stand for those of its scheme.
    fn open_frame(&mut self, signature: &Arc<Signature>, variables: &[u32]) {
        self.map_to_scheme(variables);
        let (locals, terms, variables, data_types) = Default::default();
        let root = super::infer::id_at(0);
        let core = Core {
            language: LANGUAGE,
            signature: signature.clone(),
            locals,
            terms,
            variables,
            data_types,
            root,
            equals: None,
        };
        self.frames.push(Frame {
            core,
            spans: Vec::new(),
            givens: Vec::new(),
            uses: Vec::new(),
            linear_uses: Vec::new(),
        });
    }

    fn close_frame(&mut self, root: TermId, origin: &Origin, is_primary: bool) {
        let Frame { core, spans, .. } = self.frames.pop().expect("it was opened");
        let core = Core { root, ..core };
        if self.program.is_none() {
            return self.unverified.push(core);
        }
        // What the kernel has not accepted goes no further.
        self.obstacle = self.obstacle.take().or_else(|| verify(&core).err());
        if self.obstacle.is_some() {
            return;
        }
        let name = core.signature.name.text.clone();
        self.result.definitions.push(Linked {
            name,
            origin: origin.clone(),
            content: Content::Defined(core.into()),
            is_primary,
            spans,
        });
    }

    fn note_obstacle(&mut self, origin: &Origin) {
        self.result.failures.extend(self.obstacle.take().map(|own| (origin.clone(), Some(own))));
    }

    fn define(
        &mut self,
        Request { target, specialisation, scheme, signature }: &Request,
        unit: Option<&Checked>,
    ) {
        let (binders, context, _) = scheme.quantified();
        let (variables, rigids) = self.new_variables(binders);
        self.open_frame(signature, &variables);
        let arguments = specialisation.as_ref().map_or_else(
            || rigids.clone(),
            |own| own.iter().map(|own| own.instantiated(&rigids)).collect(),
        );
        let constraints = Vec::from_iter(context.iter().map(|own| own.instantiated(&rigids)));
        let is_a_unit = matches!(target.recipe, Recipe::Unit);
        let dictionaries = if is_a_unit { Vec::new() } else { self.give(constraints.clone()) };
        let body = match (&target.recipe, unit) {
            (Recipe::Dictionary(instance), _) => self.dictionary(instance, &arguments),
            (Recipe::Select(class, field), _) => self.selection(class, *field, &arguments),
            (Recipe::Unit, unit) => {
                Emitter::new(self, unit.expect("the caller has found it"), &target.origin)
                    .root(&arguments, constraints)
            }
        };
        let body = match target.origin {
            Origin::Item(..) if is_a_unit && context.is_empty() => {
                self.waiting_for_a_call(body, &scheme.quantified().2.instantiated(&rigids))
            }
            _ => body,
        };
        let root = self.lambdas(&dictionaries, body);
        self.close_frame(
            root,
            &target.origin,
            specialisation.is_none() && matches!(target.origin, Origin::Value(_)),
        );
        self.note_obstacle(&target.origin);
        self.variables.clear();
    }

    /// `main = runMain program`, which is an action as the other languages have them.
    fn define_main(&mut self, program: &Target, arguments: &[Ty]) {
        let (runner, result) = (
            self.known("runMain"),
            [program.scheme.quantified().2.instantiated(arguments).arguments()[0].clone()],
        );
        let signature = self.signature_of(
            "main".into(),
            &self.scope.known_type("Action").app(self.scope.known_type("Unit")),
        );
        self.open_frame(&signature, &[]);
        let [runner, action] =
            [self.reference(&runner, &result), self.reference(program, arguments)];
        let root = self.apply(runner, &Ty::Many, action);
        self.close_frame(root, &program.origin, false);
        self.note_obstacle(&program.origin);
    }

    /// A value of the base.
    fn known(&self, name: &str) -> Target {
        let name = self.scope.known_value(name).name;
        Target::value(&name, self.scope.world.scheme(&name).expect("the base is well typed"))
    }
}
