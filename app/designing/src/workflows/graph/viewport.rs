//! Panning and zooming.

use countersign_domain::workflows::editing::{Layout, NODE_HEIGHT, NODE_WIDTH, Point};
use countersign_ui::Icon;
use leptos::{
    ev::{MouseEvent, WheelEvent},
    html::Div,
    prelude::*,
};

const MARGIN: f64 = 24.0;
const ZOOM_STEP: f64 = 1.25;
const PAN_STEP: f64 = 80.0;
const MIN_ZOOM: f64 = 0.02;
const MIN_READABLE_ZOOM: f64 = 0.7;
const MAX_ZOOM: f64 = 2.0;
const STRIDE: f64 = 300.0;
const MAX_FRAME_HEIGHT: f64 = 2200.0;

#[derive(Clone, Copy)]
pub(super) struct Viewport {
    pub frame: NodeRef<Div>,
    layout: Memo<Layout>,
    offset: RwSignal<Point>,
    scale: RwSignal<f64>,
    /// The point of the drawing that the pointer is holding.
    held: StoredValue<Option<Point>>,
}

impl Viewport {
    pub fn new(layout: Memo<Layout>) -> Self {
        let viewport = Self {
            frame: NodeRef::new(),
            layout,
            offset: RwSignal::new(Point { x: MARGIN, y: MARGIN }),
            scale: RwSignal::new(1.0),
            held: StoredValue::new(None),
        };
        Effect::new(move || viewport.frame.get().iter().for_each(|_| viewport.fit(MIN_READABLE_ZOOM)));
        viewport
    }

    pub fn transform(self) -> String {
        let Point { x, y } = self.offset.get();
        format!("translate({x:.1} {y:.1}) scale({:.3})", self.scale.get())
    }

    /// The top and bottom of the part to draw. It changes in large steps, so most panning redraws nothing.
    pub fn visible_range(self) -> (f64, f64) {
        let (top, scale) = ((-self.offset.get().y / STRIDE).floor() * STRIDE, self.scale.get());
        ((top - STRIDE) / scale, (top + STRIDE + MAX_FRAME_HEIGHT) / scale)
    }

    fn size(self) -> Point {
        self.frame
            .get_untracked()
            .map(|frame| Point { x: frame.client_width().into(), y: frame.client_height().into() })
            .unwrap_or_default()
    }

    fn in_frame(self, event: &MouseEvent) -> Point {
        let corner = self.frame.get_untracked().map(|frame| frame.get_bounding_client_rect());
        let (left, top) = corner.map(|corner| (corner.left(), corner.top())).unwrap_or_default();
        Point { x: f64::from(event.client_x()) - left, y: f64::from(event.client_y()) - top }
    }

    pub fn point_of(self, event: &MouseEvent) -> Point {
        let (at, offset, scale) = (self.in_frame(event), self.offset.get_untracked(), self.scale.get_untracked());
        Point { x: (at.x - offset.x) / scale, y: (at.y - offset.y) / scale }
    }

    fn shift(self, x: f64, y: f64) {
        self.offset.update(|offset| *offset = Point { x: offset.x + x, y: offset.y + y });
    }

    fn fit(self, smallest: f64) {
        let (size, (width, height)) = (self.size(), self.layout.with_untracked(|layout| (layout.width, layout.height)));
        let scale = ((size.x - 2.0 * MARGIN) / width).min((size.y - 2.0 * MARGIN) / height).clamp(smallest, 1.0);
        self.scale.set(scale);
        self.offset.set(Point { x: ((size.x - width * scale) / 2.0).max(MARGIN), y: MARGIN });
    }

    /// Zooms so that the point `around` stays where it is on the screen.
    fn zoom(self, factor: f64, around: Option<Point>) {
        let around = around.unwrap_or_else(|| Point { x: self.size().x / 2.0, y: self.size().y / 2.0 });
        let (before, offset) = (self.scale.get_untracked(), self.offset.get_untracked());
        let after = (before * factor).clamp(MIN_ZOOM, MAX_ZOOM);
        self.scale.set(after);
        self.shift((around.x - offset.x) * (1.0 - after / before), (around.y - offset.y) * (1.0 - after / before));
    }

    /// Pans just enough to show a node at this point.
    pub fn reveal(self, at: Point) {
        let (size, offset, scale) = (self.size(), self.offset.get_untracked(), self.scale.get_untracked());
        let needed =
            |position: f64, length: f64, half: f64| (half - position).max(0.0) + (length - half - position).min(0.0);
        if self.held.get_value().is_none() {
            self.shift(
                needed(at.x * scale + offset.x, size.x, NODE_WIDTH / 2.0 * scale),
                needed(at.y * scale + offset.y, size.y, NODE_HEIGHT * scale),
            );
        }
    }

    pub fn grab(self, event: &MouseEvent) {
        self.held.set_value(Some(self.point_of(event)));
    }

    pub fn pan(self, event: &MouseEvent) {
        if let Some(held) = self.held.get_value() {
            let (at, scale) = (self.in_frame(event), self.scale.get_untracked());
            self.offset.set(Point { x: at.x - held.x * scale, y: at.y - held.y * scale });
        }
    }

    pub fn end_drag(self) {
        self.held.set_value(None);
    }

    /// Browsers report a pinch as the wheel with Ctrl.
    pub fn wheel(self, event: &WheelEvent) {
        event.prevent_default();
        if event.ctrl_key() || event.meta_key() {
            self.zoom((-event.delta_y() / 300.0).exp(), Some(self.in_frame(event)));
        } else {
            self.shift(-event.delta_x(), -event.delta_y());
        }
    }

    /// Pans or zooms for a key, and returns whether it handled that key.
    pub fn key(self, key: &str) -> bool {
        match key {
            "+" | "=" => self.zoom(ZOOM_STEP, None),
            "-" => self.zoom(1.0 / ZOOM_STEP, None),
            "0" => self.fit(MIN_ZOOM),
            "ArrowUp" => self.shift(0.0, PAN_STEP),
            "ArrowDown" => self.shift(0.0, -PAN_STEP),
            "ArrowLeft" => self.shift(PAN_STEP, 0.0),
            "ArrowRight" => self.shift(-PAN_STEP, 0.0),
            _ => return false,
        }
        true
    }

    pub fn buttons(self) -> AnyView {
        let button = move |icon: Icon, label: &'static str, key: &'static str| {
            view! {
                <button
                    type="button"
                    class="tool"
                    aria-label=label
                    title=format!("{label} ({key})")
                    on:click=move |_| _ = self.key(key)
                >
                    {icon.view()}
                </button>
            }
        };
        view! {
            <div class="zoom">
                {button(Icon::Minus, "Zoom out", "-")}
                {button(Icon::Plus, "Zoom in", "+")}
                {button(Icon::Fit, "Fit", "0")}
            </div>
        }
        .into_any()
    }
}
