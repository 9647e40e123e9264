//! A table's rows: which are blank, which earlier row each continues, and their cells.

use countersign_i18n::{Message, t};
use serde_json::Value;

use super::{
    Completeness, ROW,
    checking::{Checker, Slot},
    is_blank,
};
use crate::{
    Values,
    people::attributes::MASK,
    problem::hint,
    workflows::{
        Variable,
        dependencies::evaluation_order,
        fields::{MAX_ROWS, TableField},
    },
};

/// Whether nothing was entered. A row that a page adds has only unticked boxes.
fn is_blank_row(columns: &[Variable], row: &Value) -> bool {
    let says_nothing = |(name, cell): (&String, &Value)| {
        let is_ignored = name == ROW || columns.iter().any(|column| column.name == *name && column.formula.is_some());
        let items = cell.as_array().map_or(std::slice::from_ref(cell), Vec::as_slice);
        is_ignored || items.iter().all(|item| is_blank(item) || *item == false || *item == "false")
    };
    row.as_object().is_some_and(|cells| cells.iter().all(says_nothing))
}

/// For each row, the index of the earlier row that it continues. A row says so itself. One that does not, and has a
/// masked cell, continues the only earlier row with the same open cells, or else the row that was in its place.
fn origins(columns: &[Variable], rows: &[Value], earlier: &[Value]) -> Vec<Option<usize>> {
    let mut is_taken = vec![false; earlier.len()];
    let mut take = |index: Option<usize>| {
        index.filter(|index| is_taken.get_mut(*index).is_some_and(|taken| !std::mem::replace(taken, true)))
    };
    let stated = |row: &Value| {
        row[ROW].as_u64().and_then(|index| index.try_into().ok()).or_else(|| row[ROW].as_str()?.parse().ok())
    };
    let mut origins: Vec<Option<usize>> = rows.iter().map(|row| take(stated(row))).collect();
    let is_lost = |row: &Value| row.get(ROW).is_none() && has_mask(columns, row);
    let open = || columns.iter().filter(|column| column.takes_answer() && !column.pii);
    for (origin, row) in origins.iter_mut().zip(rows).filter(|(_, row)| is_lost(row)) {
        let is_alike = |index: &usize| {
            open().all(|column| column.is_same(row.get(&column.name), earlier[*index].get(&column.name)))
        };
        let alike: Vec<usize> = (0..earlier.len()).filter(is_alike).take(2).collect();
        *origin = take(if let [only] = alike[..] { Some(only) } else { None });
    }
    for (index, origin) in
        origins.iter_mut().enumerate().filter(|(index, origin)| origin.is_none() && is_lost(&rows[*index]))
    {
        *origin = take(Some(index).filter(|_| rows.len() == earlier.len()));
    }
    origins
}

fn has_mask(columns: &[Variable], row: &Value) -> bool {
    columns.iter().any(|column| column.pii && column.takes_answer() && row[&column.name] == MASK)
}

impl<'a> Checker<'a, '_> {
    pub(super) fn settle_table(
        &mut self,
        slot: Slot<'a, '_>,
        table: &'a TableField,
    ) -> Result<Option<Value>, Option<Message>> {
        let (columns, is_editable) = (table.columns.as_slice(), slot.field.is_editable_in(self.form.stage));
        if !is_editable && !self.has_changed(slot.field.needs()) {
            return Ok(slot.earlier.cloned());
        }
        let earlier = slot.earlier.and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let (rows, origins) = match slot.given.filter(|_| is_editable) {
            None => (earlier, (0..earlier.len()).map(Some).collect()),
            Some(Value::Array(rows)) => {
                let count = || rows.iter().filter(|row| !is_blank_row(columns, row)).count();
                if rows.len() > 2 * MAX_ROWS || count() > table.most_rows() {
                    return Err(Some(t!("answer-too-many-rows", count = table.most_rows())));
                }
                (rows.as_slice(), origins(columns, rows, earlier))
            }
            Some(blank) if is_blank(blank) => (&[][..], Vec::new()),
            Some(_) => return Err(Some(t!("answer-not-rows"))),
        };
        let (order, mut kept) = (evaluation_order(columns).0, Vec::new());
        for (index, (row, origin)) in rows.iter().zip(origins).enumerate() {
            let path = format!("{}[{index}]", slot.path);
            let Some(given) = row.as_object() else {
                self.refuse(&path, t!("answer-not-rows"));
                continue;
            };
            if origin.is_none() && !earlier.is_empty() && has_mask(columns, row) {
                self.refuse(&path, t!("answer-masked-row"));
            }
            // A blank row is settled too, since a page must know which of its cells to show.
            let (problems, mut cells) = (self.checked.problems.len(), Values::new());
            for column in order.iter().map(|index| &columns[*index]) {
                let cell = self.settle(Slot {
                    field: column,
                    path: &format!("{path}.{}", column.name),
                    given: given.get(&column.name),
                    earlier: origin.and_then(|origin| earlier[origin].get(&column.name)),
                    row: Some((columns, &cells)),
                    ..slot
                });
                cells.extend(cell.map(|cell| (column.name.clone(), cell)));
            }
            if is_blank_row(columns, row) {
                self.checked.problems.truncate(problems);
                continue;
            }
            let names = || columns.iter().map(|column| column.name.as_str());
            for name in given.keys().filter(|name| *name != ROW && names().all(|known| known != *name)).take(3) {
                self.refuse(&format!("{path}.{name}"), t!("answer-unknown-field", name).then(hint(name, names())));
            }
            self.rows.push((slot.field, kept.len(), path));
            kept.push(Value::Object(cells));
        }
        if is_editable && self.completeness == Completeness::Complete && Some(kept.len()) < table.min_rows {
            self.refuse(slot.path, slot.field.kind.when_missing());
            return if kept.is_empty() { Err(None) } else { Ok(Some(kept.into())) };
        }
        Ok((!kept.is_empty()).then(|| kept.into()))
    }
}
