# yaml-language-server: $schema=https://raw.githubusercontent.com/Azure/azure-dev/main/schemas/v1.0/azure.yaml.json
name: tipstream
requiredVersions:
  # In older ones, `azd down` could also delete the resource group of hubs or an account that it had attached to.
  azd: '>= 1.25.0'
infra:
  provider: bicep
  path: bicep
  module: main
# These keep an environment's settings through `azd down` and `azd env refresh`, and size a new one.
hooks:
  preup: &keep-and-size
    posix:
      shell: sh
      run: node scripts/keep-azd-settings.js && node scripts/set-azd-size.js
    windows:
      shell: pwsh
      run: node scripts/keep-azd-settings.js && node scripts/set-azd-size.js
  preprovision: *keep-and-size
  predown: &keep-settings
    posix:
      shell: sh
      run: node scripts/keep-azd-settings.js
    windows:
      shell: pwsh
      run: node scripts/keep-azd-settings.js
  postdown: *keep-settings
services:
  app:
    project: .
    language: ts
    host: function
    # The folder is complete, so Azure has nothing to install or build.
    dist: .package
    remoteBuild: false
    hooks:
      prepackage:
        posix:
          shell: sh
          run: npm ci && npm run package
        windows:
          shell: pwsh
          run: npm ci && npm run package
