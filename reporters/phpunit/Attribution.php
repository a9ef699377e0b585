<?php

declare(strict_types=1);

namespace Neotest\PHPUnit;

use PHPUnit\Framework\TestCase;

/** Attributes each line that ran to a test, to the set-up of a class, or to no test. */
final class Attribution
{
    /** The variable that names the request file. Files beside it pass data to and from tests in separate processes. */
    private const REQUEST = 'NEOTEST_PHPUNIT_COVERAGE';

    /** @var Events */
    private $events;
    /** @var ?Meter Null once the measurement has ended or failed. */
    private $meter;
    /** @var string */
    private $request;
    /** @var bool Whether the whole suite runs. */
    private $whole = false;
    /** @var list<array<string, mixed>> For each open suite, the scope of what runs in it outside any test. */
    private $scopes = [];

    public static function askedFor(Events $events): ?self
    {
        $request = getenv(self::REQUEST);
        return $request ? new self($events, $request) : null;
    }

    /** Runs in a test's separate process, and saves its coverage for PHPUnit's main process to read. */
    public static function measureIsolatedTest(): void
    {
        $request = getenv(self::REQUEST);
        if (!$request || !is_file("$request.settings")) {
            return;
        }
        try {
            $meter = new Meter(unserialize((string) file_get_contents("$request.settings")));
        } catch (\Throwable $fault) {
            // The test then has no coverage, so its imports decide whether it is likely.
            return;
        }
        $meter->start();
        register_shutdown_function(static function () use ($meter, $request): void {
            file_put_contents("$request.isolated", serialize($meter->stop()));
        });
    }

    private function __construct(Events $events, string $request)
    {
        [$this->events, $this->request] = [$events, $request];
        if (!extension_loaded('pcov') && !extension_loaded('xdebug') && PHP_SAPI !== 'phpdbg') {
            $version = PHP_MAJOR_VERSION . '.' . PHP_MINOR_VERSION;
            $this->giveUp("Coverage needs pcov or Xdebug, and PHP $version has neither. Install one, "
                . "as with `pecl install pcov` or `apt install php$version-pcov`.");
            return;
        }
        $this->guarded(function (): void {
            $asked = json_decode((string) file_get_contents($this->request), true);
            $settings = Internals::coverageSettings();
            $settings['files'] = $settings['files'] ?? $asked['files'];
            if ($settings['files'] === []) {
                throw new \RuntimeException("it has no source files. Name their folder in PHPUnit's config");
            }
            $this->whole = $asked['whole'];
            $this->meter = new Meter($settings);
            file_put_contents("$this->request.settings", serialize($settings));
            $this->meter->start();
        });
    }

    public function enterSuite(string $name): void
    {
        $this->creditScope();
        $isClass = class_exists($name, false) && is_subclass_of($name, TestCase::class);
        $this->scopes[] = $isClass ? ['by' => Record::of($name)->address, 'outside' => true] : $this->scope();
    }

    public function leaveSuite(): void
    {
        $this->creditScope();
        array_pop($this->scopes);
    }

    public function creditScope(): void
    {
        $this->credit($this->scope());
    }

    public function creditTest(Record $test): void
    {
        // The faults of data providers and of a class's hooks have records too.
        $isTest = $this->scopes !== [] && count($test->address['names']) > 1;
        $this->credit($isTest ? ['by' => $test->address] : $this->scope(), "$this->request.isolated");
    }

    public function end(): void
    {
        $this->credit([]);
        if ($this->meter !== null) {
            $this->guarded(function (): void {
                $this->meter->stop();
                foreach (array_chunk($this->meter->measurable($this->whole), 100) as $sources) {
                    $this->events->emit(['event' => 'measurable', 'sources' => $sources]);
                }
            });
        }
        $this->meter = null;
    }

    /** @return array<string, mixed> */
    private function scope(): array
    {
        return end($this->scopes) ?: [];
    }

    /** @param array<string, mixed> $owner */
    private function credit(array $owner, ?string $isolated = null): void
    {
        if ($this->meter === null) {
            return;
        }
        $this->guarded(function () use ($owner, $isolated): void {
            $sources = $this->meter->sourcesIn($this->meter->stop());
            if ($isolated !== null && is_file($isolated)) {
                $data = unserialize((string) file_get_contents($isolated));
                unlink($isolated);
                $sources = array_merge($sources, $data ? $this->meter->sourcesIn($data) : []);
            }
            if ($sources !== []) {
                $this->events->emit(['event' => 'covered', 'sources' => $sources] + $owner);
            }
            $this->meter->start();
        });
    }

    /** A fault or a deprecation in the coverage code must not be reported as a test's. */
    private function guarded(callable $work): void
    {
        set_error_handler(static function (): bool {
            return true;
        });
        try {
            $work();
        } catch (\Throwable $fault) {
            $this->giveUp('PHPUnit runs without coverage: ' . rtrim($fault->getMessage(), '.') . '.');
        } finally {
            restore_error_handler();
        }
    }

    private function giveUp(string $message): void
    {
        $this->meter = null;
        $this->events->emit(['event' => 'no_coverage', 'message' => $message]);
    }
}
