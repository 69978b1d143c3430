//! The sources that are written together, as the writers see them.

use graded_translate::Route;
use graded_translate::emit::Module;
use rustc_hash::FxHashMap;

use crate::db::{Db, SourceFile};
use crate::modules::crossing::route_of;
use crate::modules::graph::{imports, is_linked_into, pending};
use crate::queries::items;

pub(super) struct Sources<'db> {
    /// In topological order, each with the route that it takes under the first root to reach it.
    pub(super) files: Vec<(SourceFile, Route)>,
    /// Parallel to `files`.
    pub(super) modules: Vec<Module<'db>>,
    pub(super) places: FxHashMap<SourceFile, usize>,
}

fn stem(path: &str) -> String {
    let path = graded_syntax::literate::plain_path(path).unwrap_or(path);
    std::path::Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl<'db> Sources<'db> {
    /// The roots with all that they import.
    pub(super) fn of(db: &'db dyn Db, roots: &[(SourceFile, Route)]) -> Sources<'db> {
        let (mut files, mut places, mut modules) =
            (Vec::new(), FxHashMap::default(), Vec::<Module<'_>>::new());
        for (root, route) in roots {
            for file in pending(db, *root, |own| {
                places.contains_key(&own) || is_linked_into(db, own, *root)
            }) {
                let (source, mut imported) = (file.source(db), Vec::new());
                // On a cycle of imports, which has been reported, a module has no place yet.
                for (import, place) in imports(db, file)
                    .filter(|(_, own)| !is_linked_into(db, *own, file))
                    .filter_map(|(own, at)| Some((own, *places.get(&at)?)))
                {
                    let module: &mut Module<'_> = &mut modules[place];
                    if !std::mem::replace(&mut module.is_imported, true) {
                        module.name = import.module.to_string();
                    }
                    imported.push(place);
                }
                places.insert(file, files.len());
                files.push((file, route_of(db, file, *root, route)));
                modules.push(Module {
                    id: file.module(),
                    name: stem(&source.path),
                    is_root: false,
                    is_imported: false,
                    dialect: source.dialect(),
                    text: &source.text,
                    outline: &items(db, file).outline,
                    imports: imported,
                });
            }
            modules[places[root]].is_root = true;
        }
        Sources { files, modules, places }
    }
}
