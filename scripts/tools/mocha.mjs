import { npmPackages } from "../provide.mjs";

/** The oldest and newest majors that the adapter supports, each with one of the two coverage tools. */
export function provide() {
  npmPackages("mocha10", ["mocha@10.8.2", "nyc@17.1.0"]);
  npmPackages("mocha12", ["mocha@12.0.3", "c8@12.0.0", "tsx@4.23.16"]);
}
