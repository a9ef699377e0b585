<?php

declare(strict_types=1);

namespace Neotest\PHPUnit;

use PHPUnit\Framework\TestSuite;
use PHPUnit\Runner\Version;
use SebastianBergmann\FileIterator\Facade as FileIterator;

/**
 * Hooks the reporter into whichever PHPUnit is running. It keeps no static state, since tests may back up and restore
 * that.
 */
final class Setup
{
    private const BOOTSTRAP = 'NEOTEST_PHPUNIT_BOOTSTRAP';
    private const PLAN = 'NEOTEST_PHPUNIT_PLAN';

    public static function attach(): void
    {
        if (Internals::isIsolatedTest()) {
            Attribution::measureIsolatedTest();
            return;
        }
        $events = new Events();
        $config = self::follow($events);
        if (count(self::plan()['paths']) > 1 && in_array(Version::series(), ['10.0', '10.1', '10.2', '10.3'], true)) {
            $events->refuse(
                'PHPUnit ' . Version::series() . ' takes only one path. Run one file at a time, or upgrade to 10.4.'
            );
        }
        $bootstrap = self::plan()['bootstrap'] ?? self::bootstrapIn($config);
        if ($bootstrap !== null && !is_readable($bootstrap)) {
            $fix = strpos($bootstrap, 'vendor') === false ? 'Fix its path in the config.' : 'Run `composer install`.';
            $events->refuse("PHPUnit cannot open its bootstrap script $bootstrap. $fix");
        }
        // A test in a separate process runs this script again, and has no config to read.
        $_SERVER[self::BOOTSTRAP] = $bootstrap === null ? '' : (realpath($bootstrap) ?: $bootstrap);
        putenv(self::BOOTSTRAP . '=' . $_SERVER[self::BOOTSTRAP]);
        register_shutdown_function([$events, 'shutDown']);
        $events->coverage = Attribution::askedFor($events);
    }

    public static function projectBootstrap(): ?string
    {
        return getenv(self::BOOTSTRAP) ?: null;
    }

    /** PHPUnit 9 reads only the first path on its command line. */
    public static function loadTests(): void
    {
        $paths = Internals::isLegacy() ? self::plan()['paths'] : [];
        if (count($paths) < 2) {
            return;
        }
        $arguments = &Internals::legacyArguments();
        $suite = new TestSuite('CLI Arguments');
        foreach ($paths as $path) {
            $suite->addTestFiles(
                is_dir($path) ? (new FileIterator())->getFilesAsArray($path, $arguments['testSuffixes']) : [$path]
            );
        }
        $arguments['test'] = $suite;
    }

    /** @return ?string The config file in use. */
    private static function follow(Events $events): ?string
    {
        try {
            $cause = getenv('NEOTEST_EVENTS') && getenv(self::PLAN)
                ? Internals::missing()
                : 'its variables did not reach PHPUnit';
            if ($cause === null) {
                return Internals::follow($events);
            }
        } catch (\Throwable $fault) {
            $cause = $fault->getMessage();
        }
        // The editor then starts PHPUnit again without this script.
        echo "\nneotest cannot follow PHPUnit: $cause\n";
        exit(2);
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
        return json_decode((string) file_get_contents((string) getenv(self::PLAN)), true);
    }
}
