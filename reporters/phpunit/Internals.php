<?php

declare(strict_types=1);

namespace Neotest\PHPUnit;

use PHPUnit\Event\Facade;
use PHPUnit\Runner\Version;
use PHPUnit\TextUI\Command;
use PHPUnit\TextUI\Configuration\CodeCoverageFilterRegistry;
use PHPUnit\TextUI\Configuration\Registry;
use PHPUnit\TextUI\XmlConfiguration\CodeCoverage\FilterMapper;

/**
 * The uses of PHPUnit's private parts. PHPUnit has no public hook that works without a change to the project's config.
 */
final class Internals
{
    /** @return ?string The feature that this PHPUnit lacks, if any. */
    public static function missing(): ?string
    {
        $found = self::isLegacy()
            ? property_exists(Command::class, 'arguments')
            : method_exists(Facade::class, 'registerTracer') && method_exists(Registry::class, 'get');
        return $found ? null : 'it knows no way into PHPUnit ' . Version::id();
    }

    /** PHPUnit 9 has listeners, and later versions have events. */
    public static function isLegacy(): bool
    {
        return self::command() !== null;
    }

    public static function isIsolatedTest(): bool
    {
        return function_exists('__phpunit_run_isolated_test');
    }

    /** @return ?string The config file in use. */
    public static function follow(Events $events): ?string
    {
        if (self::isLegacy()) {
            require_once __DIR__ . '/Listener.php';
            $arguments = &self::legacyArguments();
            $arguments['listeners'][] = new Listener($events);
            return $arguments['configuration'] ?? null;
        }
        require_once __DIR__ . '/Tracer.php';
        // An extension could only be named in the config before PHPUnit 11.
        $facade = is_callable([Facade::class, 'instance']) ? Facade::instance() : Facade::class;
        call_user_func([$facade, 'registerTracer'], new Tracer($events));
        return Registry::get()->hasConfigurationFile() ? Registry::get()->configurationFile() : null;
    }

    /** @return array<string, mixed> What the config and the command line say of coverage, for a `Meter`. */
    public static function coverageSettings(): array
    {
        if (self::isLegacy()) {
            return self::legacyCoverageSettings(self::legacyArguments());
        }
        $config = Registry::get();
        $registry = new CodeCoverageFilterRegistry();
        $registry->init($config, true);
        return [
            'files' => $registry->configured() ? $registry->get()->files() : null,
            'paths' => $config->pathCoverage(),
            'ignores' => !$config->disableCodeCoverageIgnore(),
            'deprecated' => !$config->ignoreDeprecatedCodeUnitsFromCodeCoverage(),
            'uncovered' => !method_exists($config, 'includeUncoveredFiles') || $config->includeUncoveredFiles(),
        ];
    }

    /**
     * @param array<string, mixed> $arguments
     * @return array<string, mixed>
     */
    private static function legacyCoverageSettings(array $arguments): array
    {
        $filter = Meter::make('Filter');
        array_map([$filter, 'includeDirectory'], (array) ($arguments['coverageFilter'] ?? []));
        $config = isset($arguments['configurationObject']) ? $arguments['configurationObject']->codeCoverage() : null;
        $named = $config && $config->hasNonEmptyListOfFilesToBeIncludedInCodeCoverageReport();
        if ($named) {
            (new FilterMapper())->map($filter, $config);
        }
        return [
            'files' => $named || !$filter->isEmpty() ? $filter->files() : null,
            'paths' => $arguments['pathCoverage'] ?? ($config && $config->pathCoverage()),
            'ignores' => !($arguments['disableCodeCoverageIgnore'] ?? ($config && $config->disableCodeCoverageIgnore())),
            'deprecated' => !($config && $config->ignoreDeprecatedCodeUnits()),
            'uncovered' => !$config || $config->includeUncoveredFiles(),
        ];
    }

    /** @return array<string, mixed> The arguments that PHPUnit 9 lets subclasses of its command change. */
    public static function &legacyArguments(): array
    {
        $reach = function &(): array {
            return $this->arguments;
        };
        $bound = $reach->bindTo(self::command(), Command::class);
        return $bound();
    }

    /** The command that is loading this script, in PHPUnit 9. */
    private static function command(): ?Command
    {
        foreach (debug_backtrace(DEBUG_BACKTRACE_PROVIDE_OBJECT) as $frame) {
            if (($frame['object'] ?? null) instanceof Command) {
                return $frame['object'];
            }
        }
        return null;
    }
}
