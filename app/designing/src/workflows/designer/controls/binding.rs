use countersign_domain::workflows::{Definition, Trigger, Variable, steps::Step};
use leptos::prelude::*;

use crate::workflows::designer::{Editor, editor::Finding};

/// A value in the draft, with the path under which its problems are reported.
pub struct Bound<T: Send + Sync + 'static> {
    pub editor: Editor,
    path: StoredValue<String>,
    value: Signal<T>,
    write: Callback<T>,
}

impl<T: Send + Sync + 'static> Clone for Bound<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Send + Sync + 'static> Copy for Bound<T> {}

pub trait Datum: Clone + Default + PartialEq + Send + Sync + 'static {}

impl<T: Clone + Default + PartialEq + Send + Sync + 'static> Datum for T {}

impl<T: Datum> Bound<T> {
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

    /// For a value whose change is more than an edit of the draft.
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

    pub fn map<U: Datum>(
        self,
        read: impl Fn(T) -> U + Send + Sync + 'static,
        write: impl Fn(U) -> T + Send + Sync + 'static,
    ) -> Bound<U> {
        Bound {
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

    /// Those of this value, and of anything inside it.
    pub fn findings(self) -> Vec<Finding> {
        let path = self.path();
        let is_ours = |finding: &&Finding| {
            finding.problem.path.strip_prefix(&path).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        self.editor.findings.read().iter().filter(is_ours).cloned().collect()
    }
}

impl Bound<Option<String>> {
    pub fn or_empty(self) -> Bound<String> {
        self.map(Option::unwrap_or_default, |text| Some(text).filter(|text| !text.is_empty()))
    }
}

impl Bound<Vec<String>> {
    pub fn item(self, index: usize) -> Bound<String> {
        let write =
            move |value| self.update(|items| items.get_mut(index).into_iter().for_each(|item| item.clone_from(&value)));
        Bound {
            editor: self.editor,
            path: StoredValue::new(format!("{}[{index}]", self.path())),
            value: Signal::derive(move || self.get().get(index).cloned().unwrap_or_default()),
            write: Callback::new(write),
        }
    }
}

/// A step, a field, or the draft as a whole.
pub struct Part<Owner: 'static> {
    pub editor: Editor,
    pub index: usize,
    list: &'static str,
    find: fn(&Definition, usize) -> Option<&Owner>,
    find_mut: fn(&mut Definition, usize) -> Option<&mut Owner>,
}

impl<Owner> Clone for Part<Owner> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Owner> Copy for Part<Owner> {}

impl Part<Definition> {
    pub fn whole(editor: Editor) -> Self {
        Self { editor, index: 0, list: "", find: |draft, _| Some(draft), find_mut: |draft, _| Some(draft) }
    }
}

impl Part<Step> {
    pub fn step(editor: Editor, index: usize) -> Self {
        Self {
            editor,
            index,
            list: "steps",
            find: |draft, index| draft.steps.get(index),
            find_mut: |draft, index| draft.steps.get_mut(index),
        }
    }
}

impl Part<Variable> {
    pub fn field(editor: Editor, index: usize) -> Self {
        Self {
            editor,
            index,
            list: "variables",
            find: |draft, index| draft.variables.get(index),
            find_mut: |draft, index| draft.variables.get_mut(index),
        }
    }
}

impl Part<Trigger> {
    pub fn trigger(editor: Editor, index: usize) -> Self {
        Self {
            editor,
            index,
            list: "triggers",
            find: |draft, index| draft.triggers.get(index),
            find_mut: |draft, index| draft.triggers.get_mut(index),
        }
    }
}

impl<Owner: Clone> Part<Owner> {
    pub fn path(self, key: &str) -> String {
        if self.list.is_empty() { key.to_owned() } else { format!("{}[{}].{key}", self.list, self.index) }
    }

    pub fn get(self) -> Option<Owner> {
        (self.find)(&self.editor.definition.read(), self.index).cloned()
    }

    /// One accessor serves for reading too, on a copy.
    pub fn bind<T: Datum>(self, key: &str, access: fn(&mut Owner) -> Option<&mut T>) -> Bound<T> {
        let read = move || self.get().and_then(|mut owner| access(&mut owner).map(std::mem::take)).unwrap_or_default();
        Bound::new(self.editor, &self.path(key), read, move |draft, value| {
            if let Some(place) = (self.find_mut)(draft, self.index).and_then(access) {
                *place = value;
            }
        })
    }
}
