//! The page that a link opens.

use countersign_domain::{
    external::views::{LinkContent, LinkPage},
    ids::FileId,
    runs::{TaskKind, views::AnswerView},
};
use countersign_ui::{
    self as ui,
    forms::{AnswerFields, FailedPost, FormBuilder, FormState, labelled},
    language::Locale,
    tr,
};
use leptos::prelude::*;

use super::{
    PASS, Rendered,
    actions::{ANSWERS_REVISION, BUTTON, CODE, COMMENT, CONSENT, FILE, LinkButton, NAME},
    privacy_notice, render,
};
use crate::runs::stepper;

/// `pass` is what entering a code gave.
pub fn link_page(locale: &Locale, page: LinkPage, pass: Option<String>, refused: Option<FailedPost>) -> Rendered {
    let LinkPage { brand, banner, notice, content, .. } = page;
    render(locale, Some(brand), refused, |form_state| {
        let (title, content) = LinkView { inputs: FormBuilder(form_state), pass, notice }.content(content);
        (title, view! { {banner.map(|banner| view! { <p class="notice warning">{banner}</p> })} {content} }.into_any())
    })
}

struct LinkView {
    inputs: FormBuilder,
    pass: Option<String>,
    /// The privacy notice, until the visitor has agreed to it.
    notice: Option<String>,
}

fn button(action: LinkButton, class: &'static str, label: impl Into<String>) -> AnyView {
    view! { <button class=class name=BUTTON value=format!("{action:?}")>{label.into()}</button> }.into_any()
}

fn paragraph(text: impl Into<String>) -> AnyView {
    view! { <p>{text.into()}</p> }.into_any()
}

impl LinkView {
    fn form_state(&self) -> FormState {
        self.inputs.0
    }

    fn form(&self, fields: impl IntoView + 'static, buttons: Vec<AnyView>) -> AnyView {
        view! {
            <form method="post" enctype="multipart/form-data" class="stack" novalidate>
                <input type="hidden" name=PASS value=self.pass.clone() />
                {fields}
                <div class="actions">{buttons}</div>
            </form>
        }
        .into_any()
    }

    fn consent(&self) -> Option<AnyView> {
        let control = self.inputs.control(CONSENT, &tr!("outside-agree"), true, "");
        let is_ticked = !self.form_state().posted(CONSENT).is_empty();
        Some(
            view! {
                <section class="panel">
                    {privacy_notice(self.notice.clone()?)}
                    <div class="field">
                        <label class="choice">
                            <input type="checkbox" value="true" checked={is_ticked} {..control.attributes()} />
                            <span>{control.caption()}</span>
                        </label>
                        {control.notes()}
                    </div>
                </section>
            }
            .into_any(),
        )
    }

    /// A download is recorded, so it is a button: a link would be followed by whatever scans the page.
    fn shared(&self, answers: Vec<AnswerView>) -> Option<AnyView> {
        let download = |(text, file): (&String, FileId)| {
            self.form(
                view! { <input type="hidden" name=FILE value=file.to_string() /> },
                vec![button(LinkButton::Download, "button", tr!("outside-download", file = text))],
            )
        };
        let row = |answer: AnswerView| {
            let downloads = answer.files().map(download).collect_view();
            let AnswerView { label, mut parts, mut table, .. } = answer;
            parts.retain(|(_, file)| file.is_none());
            table
                .iter_mut()
                .flat_map(|table| table.rows.iter_mut().flatten().flatten())
                .for_each(|(_, file)| *file = None);
            view! { <div><dt>{label.clone()}</dt><dd>{ui::answer_value(label, parts, table)} {downloads}</dd></div> }
        };
        let rows = answers.into_iter().map(row).collect_view();
        (!rows.is_empty()).then(|| view! { <dl class="answers">{rows}</dl> }.into_any())
    }

    fn content(&self, content: LinkContent) -> (String, AnyView) {
        let (inputs, form_state) = (self.inputs, self.form_state());
        match content {
            LinkContent::Task {
                name,
                step,
                kind,
                shared,
                instructions,
                form,
                due_at,
                can_send_back,
                answers_revision,
            } => {
                let (buttons, help) = match kind {
                    TaskKind::Work => (
                        vec![button(LinkButton::MarkDone, "button primary", tr!("decide-mark-done"))],
                        tr!("outside-comment-help"),
                    ),
                    TaskKind::Approval => {
                        let send_back = can_send_back
                            .then(|| button(LinkButton::SendBack, "button", tr!("outside-ask-for-changes")))
                            .into_any();
                        let buttons = vec![
                            button(LinkButton::Approve, "button primary", tr!("decide-approve")),
                            send_back,
                            button(LinkButton::Reject, "button danger", tr!("decide-reject")),
                        ];
                        (buttons, tr!("outside-comment-needed-help"))
                    }
                };
                let comment = inputs.control(COMMENT, &tr!("decide-comment"), false, &help);
                // The first button is the one that Enter presses, and a decision must be deliberate.
                let fields = view! {
                    <button hidden disabled></button>
                    <input type="hidden" name=ANSWERS_REVISION value=answers_revision.to_string() />
                    <AnswerFields form_state form=Signal::stored(form) />
                    {inputs.paragraph(&comment)}
                    {self.consent()}
                };
                let content = view! {
                    <div>
                        <h2>{step}</h2>
                        {due_at.map(|at| view! { <p class="help">{tr!("outside-due", at)}</p> })}
                    </div>
                    // The server made this HTML from Markdown, with all raw HTML and all values escaped.
                    {instructions.map(|html| view! { <div class="layout" inner_html=html></div> })}
                    {self.shared(shared)}
                    {self.form(fields, buttons)}
                };
                (name, content.into_any())
            }
            LinkContent::Form { name, description, feedback, form } => {
                let own_name = feedback.is_none().then(|| inputs.required(NAME, &tr!("outside-your-name"), "", ""));
                let label = if feedback.is_some() { tr!("request-submit-again") } else { tr!("submit-request") };
                let fields =
                    view! { {own_name} <AnswerFields form_state form=Signal::stored(form) /> {self.consent()} };
                let feedback = feedback.map(|said| {
                    view! {
                        <section class="panel">
                            <h2>{tr!("outside-sent-back")}</h2>
                            <blockquote>{said}</blockquote>
                        </section>
                    }
                });
                (
                    name,
                    (
                        description.map(paragraph),
                        feedback,
                        self.form(fields, vec![button(LinkButton::Submit, "button primary", label)]),
                    )
                        .into_any(),
                )
            }
            LinkContent::Status { name, status, sent_back, stages, reason } => {
                let reason = reason.map(|reason| {
                    let heading = tr!("outside-why-rejected");
                    view! { <section class="panel"><h2>{heading}</h2><blockquote>{reason}</blockquote></section> }
                });
                let steps = (!stages.is_empty())
                    .then(|| { view! { <section class="panel" aria-label=tr!("request-progress")>{stepper(stages, None)}</section> } });
                let agreeing = self
                    .consent()
                    .map(|consent| self.form(consent, vec![button(LinkButton::Agree, "button", tr!("outside-save"))]));
                (
                    name,
                    view! { <p role="status">{ui::run_pill(status, sent_back)}</p> {reason} {steps} {agreeing} }
                        .into_any(),
                )
            }
            LinkContent::Privacy { notice, opted_out } => {
                let (state, choice) = match opted_out {
                    true => (tr!("outside-opted-out"), button(LinkButton::OptIn, "button", tr!("outside-opt-in"))),
                    false => (
                        tr!("outside-opt-out-consequence"),
                        button(LinkButton::OptOut, "button danger", tr!("outside-opt-out")),
                    ),
                };
                (
                    tr!("outside-privacy"),
                    view! {
                        <section class="panel">{privacy_notice(notice)}</section>
                        {self.form(paragraph(state), vec![choice])}
                    }
                    .into_any(),
                )
            }
            LinkContent::Locked { code_sent: false } => {
                let advice = paragraph(tr!("outside-locked-advice"));
                (
                    tr!("outside-locked"),
                    self.form(advice, vec![button(LinkButton::SendCode, "button primary", tr!("outside-send-code"))]),
                )
            }
            LinkContent::Locked { code_sent: true } => {
                let code = inputs.control(CODE, &tr!("outside-code"), true, &tr!("outside-code-help"));
                let input = labelled(
                    &code,
                    view! {
                        <input type="text" inputmode="numeric" autocomplete="one-time-code" {..code.attributes()} />
                    },
                );
                let buttons = vec![
                    button(LinkButton::EnterCode, "button primary", tr!("outside-continue")),
                    button(LinkButton::SendCode, "button", tr!("outside-send-new-code")),
                ];
                (tr!("outside-enter-code"), self.form(input, buttons))
            }
            LinkContent::Expired => {
                let advice = paragraph(tr!("outside-expired-advice"));
                (
                    tr!("outside-expired"),
                    self.form(advice, vec![button(LinkButton::Renew, "button primary", tr!("outside-renew"))]),
                )
            }
            LinkContent::Closed { explanation } => (tr!("outside-closed"), paragraph(explanation)),
        }
    }
}
