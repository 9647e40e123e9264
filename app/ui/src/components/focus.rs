//! Moving the keyboard's focus to something that the current change is about to draw.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement, ScrollIntoViewOptions, ScrollLogicalPosition, SvgElement};

pub fn focus_soon(selector: String) {
    focus_first_soon(vec![selector]);
}

/// Tries each selector in turn.
pub fn focus_first_soon(selectors: Vec<String>) {
    request_animation_frame(move || {
        let Some(element) = selectors.iter().find_map(|selector| document().query_selector(selector).ok()?) else {
            return;
        };
        if let Ok(Some(folded)) = element.closest("details:not([open])") {
            let _ = folded.set_attribute("open", "");
        }
        let _ = element
            .dyn_ref::<HtmlElement>()
            .map(HtmlElement::focus)
            .or_else(|| element.dyn_ref::<SvgElement>().map(SvgElement::focus));
    });
}

/// Scrolls no further than it must.
pub fn scroll_to(id: &str) {
    let nearest = ScrollIntoViewOptions::new();
    nearest.set_block(ScrollLogicalPosition::Nearest);
    document()
        .get_element_by_id(id)
        .iter()
        .for_each(|element: &Element| element.scroll_into_view_with_scroll_into_view_options(&nearest));
}
