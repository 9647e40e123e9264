//! Reloading the data on the screen, after an action or because it may have changed.

use std::time::Duration;

use leptos::prelude::*;

use crate::call;

const WHILE_PENDING: Duration = Duration::from_secs(3);

/// A counter that every resource tracks, so that raising it reloads all the data on the screen.
#[derive(Clone, Copy)]
pub struct Refresh {
    count: RwSignal<u32>,
    /// Rises when the frame finds that the reader's inbox or notifications have changed.
    news: RwSignal<u32>,
}

impl Refresh {
    pub fn provide() {
        provide_context(Self { count: RwSignal::new(0), news: RwSignal::new(0) });
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn count(self) -> u32 {
        self.count.get()
    }

    pub fn now(self) {
        self.count.update(|count| *count += 1);
    }

    pub fn announce_news(self) {
        self.news.update(|news| *news += 1);
    }

    /// Calls `update` whenever there is news, for as long as the calling view is shown.
    pub fn on_news(self, update: Callback<()>) {
        Effect::watch(move || self.news.get(), move |_, _, _| update.run(()), false);
    }

    /// Reloads without counting as the reader's activity, unless that would take away what they are writing.
    pub fn unasked(self) {
        let writing = "main :is(details[open] form, dialog[open], input:focus, textarea:focus, input:checked)";
        if !document().hidden() && call::is_online() && matches!(document().query_selector(writing), Ok(None)) {
            call::in_background();
            self.now();
        }
    }

    /// Keeps reloading for as long as the calling view, which shows something pending, is there.
    pub fn while_pending(self) {
        let shown = self.count.get_untracked();
        // Of several such views, the first one's reload serves all.
        let reload = move |()| {
            if self.count.get_untracked() == shown {
                self.unasked();
            }
        };
        every(WHILE_PENDING, Callback::new(reload));
    }
}

/// Runs `tick` in the browser at each interval, for as long as the calling view is shown.
pub fn every(interval: Duration, tick: Callback<()>) {
    Effect::new(move || {
        if let Ok(timer) = set_interval_with_handle(move || _ = tick.try_run(()), interval) {
            on_cleanup(move || timer.clear());
        }
    });
}
