// The workflows of a release's backup. No run waits at a first step, where a lost position could pass for the right one.

interface Step {
  id: string;
  type: string;
  config?: object;
  transitions?: Record<string, string>;
  outputKey?: string;
}

const approval = (id: string, approver: string): Step => ({ id, type: "approval", config: { approvers: [approver] } });
const fork = (id: string, transitions: Record<string, string>): Step => ({
  id,
  type: "fork",
  config: { branches: Object.keys(transitions) },
  transitions,
});
const call = (command: string): Step => ({
  id: "call",
  type: "connector",
  config: { connector: "hr-system", command },
  outputKey: "account",
});
const tell = (id: string, subject: string, body: string): Step => ({
  id,
  type: "notification",
  config: { to: ["user:{{targetUser.id}}"], subject, body },
});

const manager = approval("manager", "manager:targetUser");
const finance = approval("finance", "user:felix.brandt@example.com");
const security = approval("security", "user:noor.haddad@example.com");
const vendor: Step = { id: "vendor", type: "approval", config: { approvers: ["email:vera@vendor.example"] } };
const pause: Step = { id: "pause", type: "wait", config: { duration: "3d" } };
const risk: Step = { id: "risk", type: "callback", config: { webhook: "risk-service", outputs: ["score"] } };
const join: Step = { id: "join", type: "join" };

export const steps = {
  fork: [
    manager,
    fork("split", { desk: "desk", money: "finance", checks: "inner-split" }),
    {
      id: "desk",
      type: "task",
      config: { assignees: ["user:sam.whitaker@example.com"], instructions: "Find a desk." },
      transitions: { done: "join" },
    },
    { ...finance, transitions: { approved: "join" } },
    fork("inner-split", { notice: "pause", risk: "risk" }),
    { ...pause, transitions: { done: "inner-join" } },
    risk,
    { id: "inner-join", type: "join" },
    join,
  ],
  failed: [
    manager,
    fork("split", { money: "finance", notice: "pause", account: "call" }),
    { ...finance, transitions: { approved: "join" } },
    { ...pause, transitions: { done: "join" } },
    call("findBadge"),
    join,
  ],
  blocked: [finance, manager],
  wait: [manager, pause],
  script: [
    manager,
    tell("announce", "Your mailbox is on its way", "It is being named, {{targetUser.firstName}}."),
    {
      id: "name",
      type: "transform",
      config: { script: "return { mailbox: vars.targetUser.lastName.toLowerCase() };", outputs: ["mailbox"] },
    },
  ],
  callback: [manager, risk],
  connector: [manager, call("createAccount")],
  "sent-back": [manager, finance],
  quorum: [
    manager,
    tell("announce", "The board has your request", "Two of them must agree to: {{reason}}"),
    { id: "board", type: "approval", config: { approvers: ["group:board"], require: 2 } },
  ],
  "link-sent": [manager, vendor],
  "link-queued": [manager, { ...vendor, config: { approvers: ["email:ann@vendor.example"] } }],
  reordered: [manager, finance, security],
} satisfies Record<string, Step[]>;

export type Name = keyof typeof steps;

/** The second version of `reordered`, which has each of these steps at another index. */
export const reorderedSteps = [security, manager, finance];

/** It ends by granting the group of its own name, which shows that a run went all the way. */
export function definition(name: Name, before: Step[] = steps[name]): object {
  const grant = { id: "grant", type: "group_add", config: { group: name, user: "{{targetUser.id}}" } };
  const variables = [{ name: "reason", type: "text", required: true }];
  return { name, category: "user_self_service", variables, steps: [...before, grant] };
}
