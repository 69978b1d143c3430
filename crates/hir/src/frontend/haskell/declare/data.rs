//! Data types and their constructors.

use std::sync::Arc;

use graded_syntax::Code;
use graded_syntax::haskell::Extensions;
use graded_syntax::haskell::ast::{self, Constructor, Name, Tree, Type, TypeId};

use super::{Declarer, Heading, TypeItem};
use crate::frontend::haskell::entities::{Con, Data, Field, Meaning, Variant};
use crate::frontend::haskell::scope::Found;
use crate::frontend::haskell::types::read::{Opened, TypeReader, needs_linear_types, refuse};
use crate::frontend::haskell::types::{Binder, Kind, Ty, TyCon};
use crate::frontend::haskell::{Error, declared_twice};

/// The name and the fields of `C a b`, past any `forall` and context.
fn listed(tree: &Tree, mut id: TypeId) -> Option<(&Name, Vec<TypeId>)> {
    while let Type::Forall(_, rest) | Type::Qualified(_, rest) = tree.types[id].kind {
        id = rest;
    }
    super::heading(tree, id)
}

fn constructor_names(tree: &Tree, written: &ast::Data) -> Vec<Name> {
    let names = |own: &Constructor| match own {
        Constructor::Listed(id) => Vec::from_iter(listed(tree, *id).map(|(name, _)| name.clone())),
        Constructor::Signed(names, _) => names.clone(),
    };
    written.constructors.iter().flat_map(names).collect()
}

fn field_names(tree: &Tree) -> impl Iterator<Item = &Name> {
    let fields = tree
        .types
        .values()
        .filter_map(|own| if let Type::Record(fields) = &own.kind { Some(fields) } else { None });
    fields.flatten().map(|own| &own.name)
}

pub(super) fn members(tree: &Tree, written: &ast::Data) -> Vec<Name> {
    constructor_names(tree, written).into_iter().chain(field_names(tree).cloned()).collect()
}

/// A strict field has the type of a lazy one.
fn field_type(reader: &mut TypeReader<'_>, id: TypeId) -> Found<Ty> {
    let bare = if let Type::Strict(inner) = reader.tree.types[id].kind { inner } else { id };
    reader.ty(bare, &Kind::Type)
}

/// Reads one argument of a constructor, which may be all of a record.
fn add_fields(
    reader: &mut TypeReader<'_>,
    id: TypeId,
    multiplicity: Ty,
    fields: &mut Vec<Field>,
) -> Found<()> {
    let Type::Record(named) = &reader.tree.types[id].kind else {
        fields.push(Field { name: None, multiplicity, ty: field_type(reader, id)? });
        return Ok(());
    };
    for own in named {
        if fields.iter().any(|other| other.name.as_ref() == Some(&own.name.text)) {
            return Err(Some(declared_twice(&own.name)));
        }
        let multiplicity = match own.multiplicity {
            Some(_) if !reader.scope.has(Extensions::LINEAR_TYPES) => {
                return Err(Some(needs_linear_types(own.name.span)));
            }
            Some(written) => reader.multiplicity(written)?,
            None => Ty::One,
        };
        fields.push(Field {
            name: Some(own.name.text.clone()),
            multiplicity,
            ty: field_type(reader, own.ty)?,
        });
    }
    Ok(())
}

fn variant(reader: &mut TypeReader<'_>, name: &Name, opened: &Opened, fields: &[Field]) -> Variant {
    let variables = reader.binders(&opened.variables);
    let place = |own: &Ty| variables.iter().position(|(rigid, _)| *own == Ty::Rigid(*rigid));
    let close =
        |ty: &Ty| ty.replaced(0, &mut |own, depth| Some(Ty::Bound(depth + place(own)? as u32)));
    let field = |own: &Field| Field {
        name: own.name.clone(),
        multiplicity: close(&own.multiplicity),
        ty: close(&own.ty),
    };
    Variant::new(
        name.text.clone(),
        variables.iter().map(|(_, own)| own.clone()).collect(),
        opened.context.iter().map(close).collect(),
        fields.iter().map(field).collect(),
        close(&opened.body),
    )
}

fn listed_variant(
    reader: &mut TypeReader<'_>,
    id: TypeId,
    con: &Arc<TyCon>,
    parameters: &[u32],
) -> Found<Variant> {
    let (name, arguments) = listed(reader.tree, id).ok_or_else(|| {
        Error::new(Code::UnexpectedToken, "a constructor belongs here", reader.span(id), "")
    })?;
    let (mut opened, mut fields) = (reader.open_prefix(id, false)?.0, Vec::new());
    opened.variables.splice(..0, parameters.iter().copied());
    opened.body = parameters.iter().fold(Ty::Con(con.clone()), |ty, own| ty.app(Ty::Rigid(*own)));
    arguments.iter().try_for_each(|own| add_fields(reader, *own, Ty::One, &mut fields))?;
    let is_infix =
        arguments.first().is_some_and(|first| reader.span(*first).start < name.span.start);
    Ok(Variant { is_infix, ..variant(reader, name, &opened, &fields) })
}

fn signed_variants(
    reader: &mut TypeReader<'_>,
    names: &[Name],
    id: TypeId,
    con: &Arc<TyCon>,
) -> Found<Vec<Variant>> {
    let ((mut opened, mut rest), mut fields) = (reader.open_prefix(id, true)?, Vec::new());
    while let Type::Function(from, arrow, to) = reader.tree.types[rest].kind {
        let plain = if reader.scope.has(Extensions::LINEAR_TYPES) { Ty::Many } else { Ty::One };
        let multiplicity = reader.arrow(arrow)?.unwrap_or(plain);
        add_fields(reader, from, multiplicity, &mut fields)?;
        rest = to;
    }
    opened.body = reader.ty(rest, &Kind::Type)?;
    if opened.body.con().is_none_or(|own| own.name != con.name) {
        return Err(Some(Error::new(
            Code::TypeMismatch,
            format!("`{}` must build a `{}`", names[0].text, con.name),
            reader.span(rest),
            "",
        )));
    }
    Ok(names.iter().map(|name| variant(reader, name, &opened, &fields)).collect())
}

pub(super) fn read(
    reader: &mut TypeReader<'_>,
    item: &TypeItem<'_>,
    written: &ast::Data,
    con: &Arc<TyCon>,
    heading: Heading,
) -> Found<Data> {
    if matches!(reader.tree.types[written.head].kind, Type::Qualified(..)) {
        return refuse("a context on a data type", reader.span(written.head));
    }
    let mut variants = Vec::new();
    for constructor in &written.constructors {
        reader.visible.clear();
        match constructor {
            Constructor::Listed(id) => {
                reader.visible.extend(&heading.parameters);
                variants.push(listed_variant(reader, *id, con, &heading.parameters)?);
            }
            Constructor::Signed(names, id) => {
                variants.extend(signed_variants(reader, names, *id, con)?)
            }
        }
    }
    match &variants[..] {
        _ if !written.is_newtype => {}
        [only] if !only.context.is_empty() || only.sources.contains(&None) => {
            return Err(Some(Error::new(
                Code::EscapingVariable,
                "a `newtype` cannot hide a type or a constraint",
                item.name.span,
                "",
            )));
        }
        [Variant { fields, .. }] if let [only] = &fields[..] => {
            if only.multiplicity != Ty::One {
                let error = Error::new(
                    Code::GradesDiffer,
                    "the constructor of a `newtype` must be linear",
                    item.name.span,
                    "",
                );
                return Err(Some(error.help("write its arrow as `%1 ->`, or use `data`")));
            }
        }
        _ => {
            return Err(Some(Error::new(
                Code::WrongArity,
                "a `newtype` has one constructor, with one field",
                item.name.span,
                "",
            )));
        }
    }
    let parameter = |(place, kind): (usize, &Kind)| {
        let name = heading.parameters.get(place).map_or_else(
            || format!("t{place}").into(),
            |own| reader.rigids[*own as usize].name.clone(),
        );
        Binder { name, kind: kind.clone(), is_inferred: false }
    };
    let parameters = con.kind.parameters().enumerate().map(parameter).collect();
    Ok(Data {
        con: con.clone(),
        item: item.index,
        parameters,
        variants,
        is_newtype: written.is_newtype,
    })
}

impl Declarer<'_> {
    pub(super) fn add_data(&mut self, item: &TypeItem<'_>, data: Data) {
        let (data, ast::Declaration::Data(written)) = (Arc::new(data), &item.tree.declarations[0])
        else {
            return;
        };
        for (index, name) in constructor_names(item.tree, written).iter().enumerate() {
            self.add_value(
                item.index,
                name,
                Meaning::Constructor(Con { data: data.clone(), index }),
            );
        }
        field_names(item.tree)
            .for_each(|name| self.add_value(item.index, name, Meaning::Field(data.clone())));
        self.here.data.insert(item.name.text.clone(), data);
    }
}
