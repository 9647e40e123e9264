use countersign_domain::workflows::{Check, Definition, Section, Trigger, Variable, steps::Step};
use leptos::prelude::*;

use crate::workflows::designer::{Editor, editor::Finding};

/// A value in the draft, with the path under which its problems are reported.
pub struct Binding<T: Send + Sync + 'static> {
    pub editor: Editor,
    path: StoredValue<String>,
    value: Signal<T>,
    write: Callback<T>,
}

impl<T: Send + Sync + 'static> Clone for Binding<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Send + Sync + 'static> Copy for Binding<T> {}

pub trait BindableValue: Clone + Default + PartialEq + Send + Sync + 'static {}

impl<T: Clone + Default + PartialEq + Send + Sync + 'static> BindableValue for T {}

impl<T: BindableValue> Binding<T> {
    pub fn new(
        editor: Editor,
        path: &str,
        read: impl Fn() -> T + Send + Sync + 'static,
        write: impl Fn(&mut Definition, T) + Send + Sync + 'static,
    ) -> Self {
        let control = path.to_owned();
        Self::custom(editor, path, read, move |value| {
            // Only typing is merged into one undo.
            let is_typing = document()
                .active_element()
                .is_some_and(|element| element.matches("textarea, [type=text], [type=date]").unwrap_or_default());
            editor.edit_from(is_typing.then(|| control.clone()), |draft| write(draft, value));
        })
    }

    /// Binds a value whose setter must do more than edit the draft.
    pub fn custom(
        editor: Editor,
        path: &str,
        read: impl Fn() -> T + Send + Sync + 'static,
        write: impl Fn(T) + Send + Sync + 'static,
    ) -> Self {
        Self {
            editor,
            path: StoredValue::new(path.to_owned()),
            value: Memo::new(move |_| read()).into(),
            write: Callback::new(write),
        }
    }

    pub fn get(self) -> T {
        self.value.get()
    }

    pub fn set(self, value: T) {
        self.write.run(value);
    }

    pub fn update(self, change: impl FnOnce(&mut T)) {
        let mut value = self.value.get_untracked();
        change(&mut value);
        self.set(value);
    }

    pub fn map<U: BindableValue>(
        self,
        read: impl Fn(T) -> U + Send + Sync + 'static,
        write: impl Fn(U) -> T + Send + Sync + 'static,
    ) -> Binding<U> {
        Binding {
            editor: self.editor,
            path: self.path,
            value: Signal::derive(move || read(self.get())),
            write: Callback::new(move |value| self.set(write(value))),
        }
    }

    pub fn path(self) -> String {
        self.path.get_value()
    }

    pub fn id(self) -> String {
        format!("field-{}", self.path().replace(['.', '[', ']', ' '], "-"))
    }

    /// The errors and warnings of this value, and of anything inside it.
    pub fn findings(self) -> Vec<Finding> {
        let path = self.path();
        let is_ours = |finding: &&Finding| {
            finding.problem.path.strip_prefix(&path).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        self.editor.findings.read().iter().filter(is_ours).cloned().collect()
    }
}

impl Binding<Option<String>> {
    pub fn or_empty(self) -> Binding<String> {
        self.map(Option::unwrap_or_default, |text| Some(text).filter(|text| !text.is_empty()))
    }
}

impl Binding<Vec<String>> {
    pub fn item(self, index: usize) -> Binding<String> {
        let write =
            move |value| self.update(|items| items.get_mut(index).into_iter().for_each(|item| item.clone_from(&value)));
        Binding {
            editor: self.editor,
            path: StoredValue::new(format!("{}[{index}]", self.path())),
            value: Signal::derive(move || self.get().get(index).cloned().unwrap_or_default()),
            write: Callback::new(write),
        }
    }
}

/// A step, a field, a table's column, or the like, or the draft as a whole.
pub struct DraftPart<Owner: 'static> {
    pub editor: Editor,
    pub index: usize,
    /// For a column: its index in the table at `index`.
    pub column: Option<usize>,
    list: &'static str,
    find: fn(&Definition, usize, Option<usize>) -> Option<&Owner>,
    find_mut: fn(&mut Definition, usize, Option<usize>) -> Option<&mut Owner>,
}

impl<Owner> Clone for DraftPart<Owner> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Owner> Copy for DraftPart<Owner> {}

impl DraftPart<Definition> {
    pub fn whole(editor: Editor) -> Self {
        Self {
            editor,
            index: 0,
            column: None,
            list: "",
            find: |draft, _, _| Some(draft),
            find_mut: |draft, _, _| Some(draft),
        }
    }
}

impl DraftPart<Variable> {
    pub fn field(editor: Editor, index: usize, column: Option<usize>) -> Self {
        Self { editor, index, column, list: "variables", find: Definition::field, find_mut: Definition::field_mut }
    }
}

/// Constructors for the items of a definition's lists.
macro_rules! items {
    ($($constructor:ident: $item:ty, $list:ident;)*) => {$(
        impl DraftPart<$item> {
            pub fn $constructor(editor: Editor, index: usize) -> Self {
                Self {
                    editor,
                    index,
                    column: None,
                    list: stringify!($list),
                    find: |draft, index, _| draft.$list.get(index),
                    find_mut: |draft, index, _| draft.$list.get_mut(index),
                }
            }
        }
    )*};
}

items! {
    step: Step, steps;
    trigger: Trigger, triggers;
    section: Section, sections;
    check: Check, checks;
}

impl<Owner: Clone> DraftPart<Owner> {
    pub fn path(self, key: &str) -> String {
        if self.list.is_empty() { key.to_owned() } else { format!("{}.{key}", self.own_path()) }
    }

    pub fn own_path(self) -> String {
        let column = self.column.map(|column| format!(".fields[{column}]"));
        format!("{}[{}]{}", self.list, self.index, column.unwrap_or_default())
    }

    pub fn get(self) -> Option<Owner> {
        (self.find)(&self.editor.definition.read(), self.index, self.column).cloned()
    }

    /// Binds the value that `access` reaches. Reading runs the same accessor on a copy, so one is enough.
    pub fn bind<T: BindableValue>(self, key: &str, access: fn(&mut Owner) -> Option<&mut T>) -> Binding<T> {
        let read = move || self.get().and_then(|mut owner| access(&mut owner).map(std::mem::take)).unwrap_or_default();
        Binding::new(self.editor, &self.path(key), read, move |draft, value| {
            if let Some(place) = (self.find_mut)(draft, self.index, self.column).and_then(access) {
                *place = value;
            }
        })
    }
}
