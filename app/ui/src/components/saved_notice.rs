//! The "Saved." notice that follows an action.

use std::time::Duration;

use leptos::prelude::*;

use super::{Refresh, query_value};
use crate::{forms::LastPost, tr};

pub fn saved_notice() -> AnyView {
    let (saved, last_post, refresh) = (query_value("saved"), LastPost::get(), Refresh::get());
    Effect::new(move || {
        if refresh.count() > 0 || saved.get().is_some() {
            // The router writes the address only once the page has loaded.
            set_timeout(drop_saved_from_address, Duration::from_millis(400));
        }
    });
    let is_saved = move || saved.get().is_some() && !last_post.has_failed();
    view! {
        <div role="status" class="saved">
            {move || is_saved().then(|| view! { <p class="notice good">{tr!("page-saved")}</p> })}
        </div>
    }
    .into_any()
}

/// Removes `?saved=1` from the address, so that a reload or Back does not say "Saved." again.
fn drop_saved_from_address() {
    let location = window().location();
    if let (Ok(history), Ok(path), Ok("?saved=1")) =
        (window().history(), location.pathname(), location.search().as_deref())
    {
        let _ = history.replace_state_with_url(&history.state().unwrap_or_default(), "", Some(&path));
    }
}
