import { isTunedAs, type RadioAssignment } from '../../topology/plan.js';

/** The link is back within a second. OSPF may need 3.5 s to see that it must start afresh, and 3 s to do so. */
const OSPF_RECOVERS_WITHIN = 10_000;

/** Notices radios that change their cell, channel or width and keep a peer, whose link breaks only for a moment. */
export class Retunes {
  /** Until when a routing protocol may still miss such a link. */
  unsettledUntil = -Infinity;
  private posts: RadioAssignment[] = [];

  follow(posts: RadioAssignment[], now: number): void {
    const isRetuned = (post: RadioAssignment): boolean => this.posts.some((before) => isRetune(before, post));
    if (posts.some(isRetuned)) this.unsettledUntil = now + OSPF_RECOVERS_WITHIN;
    this.posts = posts;
  }
}

function isRetune(before: RadioAssignment, after: RadioAssignment): boolean {
  if (before.slot !== after.slot || after.channel === null || isTunedAs(before, after)) return false;
  return after.peers.some(({ node }) => before.peers.some((peer) => peer.node === node));
}
