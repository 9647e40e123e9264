//! Moving fields, and putting them into sections.

use crate::workflows::{Definition, FieldKind, TextKey};

impl Definition {
    pub fn swap_fields(&mut self, one: usize, other: usize) {
        self.variables.swap(one, other);
        self.order_sections();
    }

    pub fn section_of(&self, field: &str) -> Option<usize> {
        self.sections.iter().position(|section| section.fields.iter().any(|name| name == field))
    }

    /// Takes the field out of its section, and puts it into this one, if any.
    pub fn move_to_section(&mut self, field: &str, section: Option<usize>) {
        self.sections.iter_mut().for_each(|section| section.fields.retain(|name| name != field));
        if let Some(section) = section.and_then(|index| self.sections.get_mut(index)) {
            section.fields.push(field.to_owned());
        }
        self.order_sections();
    }

    /// The designer has one list of fields, so each section follows its order.
    fn order_sections(&mut self) {
        for section in &mut self.sections {
            section.fields.sort_by_key(|name| self.variables.iter().position(|field| field.name == *name));
        }
    }

    pub fn delete_column(&mut self, index: usize, column: usize) {
        let Some(name) = self.full_name(index, Some(column)) else { return };
        if let FieldKind::Table(table) = &mut self.variables[index].kind {
            table.columns.remove(column);
        }
        self.drop_translations(|key| TextKey::column(key) == Some(&name));
    }
}
