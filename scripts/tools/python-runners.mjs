import { venv } from "../provide.mjs";

/** The oldest and the middle pytest, the plugins and frameworks, and the tools that own environments. */
export function provide() {
  venv("pytest7", ["pytest==7.0.1"]);
  venv("pytest8", ["pytest==8.3.5"]);
  venv("python-extras", [
    "pytest==9.2.0",
    "pytest-xdist==3.9.0",
    "pytest-rerunfailures==16.7",
    "django==5.2.20",
  ]);
  venv("python-managers", ["uv==0.13.15", "poetry==2.5.3", "pipenv==2026.14.2"]);
}
