//! Checks a whole file with no database.

use std::sync::Arc;

use graded_grades::{Registry, builtin, solve};
use graded_hir::core::Core;
use graded_hir::lower::{self, Resolution, Scope};
use graded_hir::outline::{Outline, outline};
use graded_hir::types::data::Constructor;
use graded_hir::{GlobalName, ModuleId, Role, Signature, conclude, infer};
use graded_syntax::{Dialect, Span, parse_item};
use smol_str::SmolStr;

struct File<'a>(&'a str, Outline);

impl Scope for File<'_> {
    fn module(&self) -> ModuleId {
        ModuleId(0)
    }

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        let Some(site) = self.1.values.get(name).map(|index| &self.1.definitions[*index]) else {
            return Resolution::Unknown;
        };
        let (tree, ring) = (self.parse(site.declaration), site.ring.as_ref().unwrap());
        let lowered = lower::signature(&tree, self.1.language.unwrap(), ring, self, None);
        Resolution::Found(
            lowered.value.unwrap_or_else(|| panic!("{:?} in\n{}", lowered.errors, self.0)),
        )
    }

    fn constructor(&self, name: &SmolStr) -> Resolution<Constructor> {
        let Some(site) =
            self.1.constructors.get(name).map(|(_, index)| &self.1.definitions[*index])
        else {
            return Resolution::Unknown;
        };
        let data = lower::data_type(
            &self.parse(site.declaration),
            self.1.language.unwrap(),
            site.ring.as_ref().unwrap(),
            self,
        );
        Resolution::Found(data.value.unwrap().constructor(name).unwrap())
    }

    fn ty(&self, name: &SmolStr) -> Resolution<lower::Declared> {
        let Some(site) = self.1.values.get(name).map(|index| &self.1.definitions[*index]) else {
            return Resolution::Broken;
        };
        let (tree, ring) = (self.parse(site.declaration), site.ring.as_ref().unwrap());
        let kind = lower::data_kind(&tree, self.1.language.unwrap(), ring, self).unwrap();
        Resolution::Found(lower::Declared {
            name: GlobalName::of_type(self.module(), name),
            kind,
            is_synonym: false,
        })
    }
}

impl File<'_> {
    fn parse(&self, span: Option<Span>) -> graded_syntax::ast::Tree {
        parse_item(&self.0[span.unwrap().range()], Dialect::Native)
            .unwrap_or_else(|error| panic!("{error:?} in\n{}", self.0))
    }
}

/// The core of each item that has a term, or the first error.
pub(crate) fn try_cores(text: &str) -> Result<Vec<Core>, String> {
    let mut registry = Registry::default();
    registry.register(builtin::matrices()).unwrap();
    let file = File(text, outline(text, Dialect::Native, &registry));
    assert_eq!(file.1.errors, []);
    let mut cores = Vec::new();
    for site in file.1.definitions.iter().filter(|site| site.role != Role::Data) {
        let Resolution::Found(signature) = file.value(&site.name) else { unreachable!() };
        let tree = file.parse(site.body.or(site.declaration));
        let lowered = lower::body(&tree, file.1.language.unwrap(), &signature, &file, None);
        let Some(inference) = lowered.value.as_ref().map(infer) else { continue };
        let core = conclude(&inference, &solve(&inference.problem));
        cores.push(core.map_err(|errors| format!("{:?}", [lowered.errors, errors].concat()[0]))?);
    }
    Ok(cores)
}

#[track_caller]
pub(crate) fn cores(text: &str) -> Vec<Core> {
    try_cores(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}
