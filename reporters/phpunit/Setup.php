<?php

declare(strict_types=1);

namespace Neotest\PHPUnit;

use PHPUnit\Event\Facade;
use PHPUnit\Framework\TestSuite;
use PHPUnit\Runner\Version;
use PHPUnit\TextUI\Command;
use PHPUnit\TextUI\Configuration\Registry;
use SebastianBergmann\FileIterator\Facade as FileIterator;

/** Hooks the reporter into whichever PHPUnit is running. It keeps no state, since tests may back that up. */
final class Setup
{
    private const BOOTSTRAP = 'NEOTEST_PHPUNIT_BOOTSTRAP';

    public static function attach(): void
    {
        if (self::isIsolatedTest()) {
            return;
        }
        $events = new Events();
        $command = self::legacyCommand();
        $config = $command ? self::attachListener($command, $events) : self::attachTracer($events);
        $bootstrap = self::plan()['bootstrap'] ?? self::bootstrapIn($config);
        if ($bootstrap !== null && !is_readable($bootstrap)) {
            throw new \RuntimeException("Cannot open bootstrap script \"$bootstrap\"");
        }
        // A test in a process of its own comes through here again, and has no config to ask.
        $_SERVER[self::BOOTSTRAP] = $bootstrap === null ? '' : (realpath($bootstrap) ?: $bootstrap);
        putenv(self::BOOTSTRAP . '=' . $_SERVER[self::BOOTSTRAP]);
        register_shutdown_function([$events, 'shutDown']);
    }

    public static function projectBootstrap(): ?string
    {
        return getenv(self::BOOTSTRAP) ?: null;
    }

    /** PHPUnit 9 reads only the first path on its command line. */
    public static function loadTests(): void
    {
        $command = self::legacyCommand();
        $paths = $command ? self::plan()['paths'] : [];
        if (count($paths) < 2) {
            return;
        }
        $arguments = &self::argumentsOf($command);
        $suite = new TestSuite('CLI Arguments');
        foreach ($paths as $path) {
            $suite->addTestFiles(
                is_dir($path) ? (new FileIterator())->getFilesAsArray($path, $arguments['testSuffixes']) : [$path]
            );
        }
        $arguments['test'] = $suite;
    }

    /** @return ?string The config file in use. */
    private static function attachListener(Command $command, Events $events): ?string
    {
        require_once __DIR__ . '/Listener.php';
        $arguments = &self::argumentsOf($command);
        $arguments['listeners'][] = new Listener($events);
        return $arguments['configuration'] ?? null;
    }

    /** @return ?string The config file in use. */
    private static function attachTracer(Events $events): ?string
    {
        if (count(self::plan()['paths']) > 1 && version_compare(Version::series(), '10.4', '<')) {
            $events->refuse(
                'PHPUnit ' . Version::series() . ' takes only one path. Run one file at a time, or upgrade to 10.4.'
            );
        }
        require_once __DIR__ . '/Tracer.php';
        // An extension could only be named in the config before PHPUnit 11.
        $facade = is_callable([Facade::class, 'instance']) ? Facade::instance() : Facade::class;
        call_user_func([$facade, 'registerTracer'], new Tracer($events));
        return Registry::get()->hasConfigurationFile() ? Registry::get()->configurationFile() : null;
    }

    private static function bootstrapIn(?string $config): ?string
    {
        $document = new \DOMDocument();
        if ($config === null || !@$document->loadXML((string) file_get_contents($config))) {
            return null;
        }
        $script = trim($document->documentElement->getAttribute('bootstrap'));
        if ($script === '') {
            return null;
        }
        return preg_match('~^([/\\\\]|[a-z]:[/\\\\]|\w+://)~i', $script) ? $script : dirname($config) . "/$script";
    }

    /** @return array{paths: list<string>, bootstrap?: string} */
    private static function plan(): array
    {
        return json_decode((string) file_get_contents((string) getenv('NEOTEST_PHPUNIT_PLAN')), true);
    }

    private static function isIsolatedTest(): bool
    {
        return function_exists('__phpunit_run_isolated_test');
    }

    /** The command that is loading this script, in PHPUnit 9. */
    private static function legacyCommand(): ?Command
    {
        foreach (debug_backtrace(DEBUG_BACKTRACE_PROVIDE_OBJECT) as $frame) {
            if (($frame['object'] ?? null) instanceof Command) {
                return $frame['object'];
            }
        }
        return null;
    }

    /** @return array<string, mixed> What PHPUnit 9 lets subclasses of its command change. */
    private static function &argumentsOf(Command $command): array
    {
        $reach = function &(): array {
            return $this->arguments;
        };
        $bound = $reach->bindTo($command, Command::class);
        return $bound();
    }
}
