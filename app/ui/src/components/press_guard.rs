//! Keeps the second press of a double tap from landing on whatever the first one brought into its place.

use std::time::Duration;

use leptos::prelude::*;
use wasm_bindgen::{JsCast, closure::Closure};
use web_sys::{Element, MouseEvent};

/// Longer than the gap within a double tap, and shorter than it takes to read what has appeared.
const HOLD: Duration = Duration::from_millis(600);
/// How far a finger drifts between two taps, in pixels.
const DRIFT: i32 = 12;
/// Content that arrives later than this after an action is taken to have another cause.
const MAX_RELOAD_MILLISECONDS: f64 = 10_000.0;

/// Guards against a double click. For a moment after an action, the page takes no clicks and sends no form.
#[derive(Clone, Copy)]
pub struct PressGuard {
    /// How many holds have begun and not yet ended.
    holds: RwSignal<u32>,
    /// Whether the user has typed since the action, which shows that the next submit is deliberate.
    has_typed: StoredValue<bool>,
    acted_at: StoredValue<Option<f64>>,
}

impl PressGuard {
    pub fn provide() {
        Effect::new(guard_displaced_buttons);
        provide_context(Self {
            holds: RwSignal::new(0),
            has_typed: StoredValue::new(false),
            acted_at: StoredValue::new(None),
        });
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn is_holding(self) -> bool {
        self.holds.get() > 0
    }

    pub fn refuses_submit(self) -> bool {
        self.holds.get_untracked() > 0 && !self.has_typed.get_value()
    }

    pub fn note_typing(self) {
        self.has_typed.set_value(true);
    }

    pub fn note_action(self) {
        self.acted_at.set_value(Some(js_sys::Date::now()));
        self.has_typed.set_value(false);
        self.hold();
    }

    /// Holds again when the reloaded content arrives, which on a slow connection is long after the press.
    pub(super) fn note_reload(self) {
        if self.acted_at.get_value().is_some_and(|at| js_sys::Date::now() - at < MAX_RELOAD_MILLISECONDS) {
            self.hold();
        }
    }

    fn hold(self) {
        self.holds.update(|holds| *holds += 1);
        set_timeout(move || _ = self.holds.try_update(|holds| *holds -= 1), HOLD);
    }
}

/// Any press can move a button under the pointer, by opening a panel or a page. So a second press at the same spot sends
/// no form that the first did not, and folds no panel again.
fn guard_displaced_buttons() {
    let mut first: Option<(f64, i32, i32, Option<Element>)> = None;
    let listener = Closure::<dyn FnMut(MouseEvent)>::new(move |event: MouseEvent| {
        // The keyboard's clicks have no position.
        if event.detail() == 0 {
            return;
        }
        let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
        let pressed = target.and_then(|target| target.closest("summary, form button:not([type=button])").ok()?);
        let (now, x, y) = (event.time_stamp(), event.client_x(), event.client_y());
        let is_second =
            first.as_ref().zip(pressed.as_ref()).is_some_and(|((at, first_x, first_y, earlier), pressed)| {
                let is_quick = now - at < HOLD.as_millis() as f64;
                let is_other = earlier.as_ref() != Some(pressed) || pressed.local_name() == "summary";
                is_quick && is_other && (x - first_x).abs().max((y - first_y).abs()) <= DRIFT
            });
        if is_second {
            event.prevent_default();
            event.stop_propagation();
        } else {
            first = Some((now, x, y, pressed));
        }
    });
    let _ = window().add_event_listener_with_callback_and_bool("click", listener.into_js_value().unchecked_ref(), true);
}

/// For a click that uncovers other controls, as choosing from a list does. Only the rest of a double click is dropped,
/// so a quick click elsewhere still counts.
pub fn ignore_second_click() {
    let listener = Closure::<dyn Fn(MouseEvent)>::new(|event: MouseEvent| {
        if event.detail() > 1 {
            event.prevent_default();
            event.stop_propagation();
        }
    });
    let _ = window().add_event_listener_with_callback_and_bool("click", listener.as_ref().unchecked_ref(), true);
    let remove = move || {
        _ = window().remove_event_listener_with_callback_and_bool("click", listener.as_ref().unchecked_ref(), true)
    };
    set_timeout(remove, HOLD);
}
