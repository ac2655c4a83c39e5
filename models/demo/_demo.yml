version: 2

models:
  - name: egocluster_demo_baseline
    description: The demo's baseline, over the last two weeks before the start.
    columns:
      - &ego_id {name: ego_id, description: The ego.}
      - &revenue {name: revenue, description: The metric that has the planted effect.}
      - &listings {name: listings, description: A metric that has no effect.}
  - name: egocluster_demo_egos
    description: The demo's egos input.
    columns:
      - *ego_id
      - &tier {name: tier, description: "casual, regular or pro."}
      - &tenure_months {name: tenure_months, description: Months on the marketplace.}
  - name: egocluster_demo_interactions
    description: The demo's interactions, six weeks before the start and three after.
    columns:
      - *ego_id
      - {name: alter_id, description: The alter.}
      - {name: weight, description: How much the buyer did.}
      - {name: occurred_at, description: "When, in UTC."}
  - name: egocluster_demo_outcomes
    description: The demo's outcomes, with an effect that varies by tier and travels along the later edges.
    columns:
      - *ego_id
      - *revenue
      - *listings
  - name: egocluster_demo_sellers
    description: 60,000 generated sellers in niches of 20, with the traits that the other demo models draw on.
    columns:
      - {name: seller, description: The seller's number.}
      - *ego_id
      - {name: niche, description: The seller's community.}
      - {name: buyers, description: How many buyers it draws.}
      - *tier
      - *tenure_months
      - {name: level, description: Its lasting level of revenue.}
      - {name: planted_effect, description: What treating all its buyers adds to its revenue.}
