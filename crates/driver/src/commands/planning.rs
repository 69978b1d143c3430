//! Chooses the route of a build, and says where it falls short of what was asked for.

use graded_hir::outline::{EntryKind, Outline};
use graded_syntax::{Code, Span};
use graded_translate::{NoRoute, Route, Target};

use crate::diagnostics::Located;

/// The route from a file's calculus to `target`. The notice is an error if there is no route, and a
/// warning if the route cannot honour `preserve_linearity` or `idiomatic`.
pub(crate) fn plan(outline: &Outline, target: Target) -> (Option<Route>, Option<Located>) {
    let Some(language) = outline.language else { return (None, None) };
    let header = outline.entries.iter().find(|entry| entry.kind == EntryKind::Calculus);
    let at = header.map_or(Span::default(), |entry| entry.span);
    let notice = |code: Code, message: String, help: Vec<String>| {
        let notice = graded_syntax::Diagnostic::new(code, message, at, "the file's calculus");
        Some((None, graded_syntax::Diagnostic { help, ..notice }))
    };
    match Route::find(language, target) {
        Err(NoRoute { message, help }) => (None, notice(Code::NoTranslation, message, help)),
        Ok(route) if target.preserve_linearity && route.loses_linearity(language) => {
            let message =
                format!("the route to `{}` cannot preserve linearity", route.target.calculus);
            let help = "only the direct translations can, which lead to a calculus with boxes";
            (Some(route), notice(Code::NothingToPreserve, message, vec![help.to_owned()]))
        }
        Ok(route)
            if let Some(step) = route.without_idiomatic_form().filter(|_| target.idiomatic) =>
        {
            let message = format!(
                "translation {} ({}) has no idiomatic form",
                step.number,
                step.method.name()
            );
            let help = "it is applied literally; a target with boxes, such as `GradedModalBase`, \
                        needs none";
            (Some(route), notice(Code::NotIdiomatic, message, vec![help.to_owned()]))
        }
        Ok(route) => (Some(route), None),
    }
}
