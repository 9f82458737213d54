/** The design does not fit, or cannot be routed. `log` is all that nextpnr printed. */
export class PlacementError extends Error {
  override readonly name = 'PlacementError';

  constructor(
    message: string,
    readonly log: string,
  ) {
    super(message);
  }
}
