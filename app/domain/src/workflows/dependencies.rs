//! Which fields are worked out from which, through their formulas and conditions.

use super::{FieldKind, Variable};
use crate::templates::{names_in_condition, names_in_template, uses_in_condition};

impl Variable {
    /// The names that must be settled before this field is. A table has those that its columns take from outside it.
    pub(crate) fn needs(&self) -> Vec<&str> {
        let expressions = self.formula.iter().chain(&self.visible_when).flat_map(|source| names_in_condition(source));
        let filters = self.kind.options_from().into_iter().flat_map(|source| source.templates().values());
        let is_outside = |name: &&str| self.columns().iter().all(|column| column.name != *name);
        let of_columns = self.columns().iter().flat_map(Self::needs).filter(is_outside);
        expressions.chain(filters.flat_map(|template| names_in_template(template))).chain(of_columns).collect()
    }
}

fn needed_by<'f>(fields: &'f [Variable], field: &'f Variable) -> impl Iterator<Item = usize> + 'f {
    field.needs().into_iter().filter_map(|name| fields.iter().position(|other| other.name == name))
}

/// The indexes of the fields, each after those that it needs, and otherwise in their own order. The second part is the
/// first cycle, if there is one.
pub(crate) fn evaluation_order(fields: &[Variable]) -> (Vec<usize>, Vec<usize>) {
    fn visit(fields: &[Variable], index: usize, trail: &mut Vec<usize>, found: &mut (Vec<usize>, Vec<usize>)) {
        match trail.iter().position(|earlier| *earlier == index) {
            Some(start) if found.1.is_empty() => found.1 = trail[start..].to_vec(),
            None if !found.0.contains(&index) => {
                trail.push(index);
                needed_by(fields, &fields[index]).for_each(|needed| visit(fields, needed, trail, found));
                found.0.extend(trail.pop());
            }
            _ => {}
        }
    }
    let mut found = Default::default();
    (0..fields.len()).for_each(|index| visit(fields, index, &mut Vec::new(), &mut found));
    found
}

/// The fields with these names, and those that the formulas among them read, however indirectly.
pub(crate) fn sources<'f>(fields: &'f [Variable], mut names: Vec<&'f str>) -> Vec<&'f Variable> {
    let mut found: Vec<&Variable> = Vec::new();
    while let Some(name) = names.pop() {
        let is_new = found.iter().all(|known| known.name != name);
        if let Some(field) = fields.iter().find(|field| is_new && field.name == name) {
            let formulas = [field].into_iter().chain(field.columns()).filter_map(|each| each.formula.as_ref());
            let is_outside = |name: &&str| field.columns().iter().all(|column| column.name != *name);
            names.extend(formulas.flat_map(|formula| names_in_condition(formula)).filter(is_outside));
            found.push(field);
        }
    }
    found
}

/// Marks as personal data whatever is calculated from some, and the columns of a table that is marked itself.
pub(super) fn spread_pii(fields: &mut [Variable]) {
    if !fields.iter().any(Variable::holds_pii) {
        return;
    }
    for index in evaluation_order(fields).0 {
        let mut field = fields[index].clone();
        if let FieldKind::Table(table) = &mut field.kind {
            let is_marked = std::mem::take(&mut field.pii);
            for index in evaluation_order(&table.columns).0 {
                let column = &table.columns[index];
                let is_derived = reads_pii(column, &table.columns) || reads_pii(column, fields);
                table.columns[index].pii |= is_derived || (is_marked && column.kind.can_be_masked());
            }
        }
        field.pii |= reads_pii(&field, fields);
        fields[index] = field;
    }
}

fn reads_pii(field: &Variable, scope: &[Variable]) -> bool {
    let Some(formula) = &field.formula else { return false };
    scope.iter().filter(|other| other.holds_pii()).any(|other| {
        uses_in_condition(formula, &other.name)
            .into_iter()
            .any(|place| !reads_open_column(other, &formula[place.end..]))
    })
}

/// Whether what follows a table's name only counts its rows, or takes one column that is not personal data.
fn reads_open_column(table: &Variable, after: &str) -> bool {
    let after = after.split_whitespace().collect::<String>().replace('"', "'");
    let Some(filter) = after.strip_prefix('|').filter(|_| !table.pii) else { return false };
    let column =
        ["sum", "min", "max", "map"].iter().find_map(|name| filter.strip_prefix(name)?.strip_prefix("(attribute='"));
    let column = column.and_then(|rest| rest.split(['\'', '.']).next());
    filter.starts_with("length") || table.columns().iter().any(|known| Some(&*known.name) == column && !known.pii)
}
